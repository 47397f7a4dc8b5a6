import { EventEmitter } from 'node:events';
import { expect, test, vi } from 'vitest';
import { instrumentBullMQ } from '../../src/sdk/index.ts';
import { accepted, startReceiver } from './receiver.ts';

// test/interop runs real BullMQ workers; this has only their shape.
async function setUp() {
  const receiver = await startReceiver();
  const worker = Object.assign(new EventEmitter(), {
    name: 'email',
    concurrency: 4,
    backend: { getCounts: async () => [5, 2, 0, 1, 3] },
    close: async () => {},
  });
  const options = { url: receiver.url, key: 'ts_live_k', workerKey: 'w1', exitMs: 20_000, onError() {} };
  instrumentBullMQ(worker, options);
  return { receiver, worker, options };
}

const job = { id: '7', name: 'welcome', attemptsMade: 1, timestamp: 1000, processedOn: 1800, opts: { delay: 500 } };

test('a worker announces itself and its queue at once', async () => {
  const { receiver, worker } = await setUp();
  await vi.waitUntil(() => receiver.requests.length === 2, 10_000);
  const bodies = Object.fromEntries(receiver.requests.map(({ path, body }) => [path, body]));
  expect(bodies['/v1/heartbeat'].worker).toMatchObject({ key: 'w1', concurrency: 4, queues: ['email'] });
  expect(bodies['/v1/snapshot'].queues).toEqual([
    { name: 'email', depth: 7, active: 1, failed: 3, throughput_per_min: 0 },
  ]);
  expect(receiver.requests[0].headers.authorization).toBe('Bearer ts_live_k');
  await worker.close();
});

test('close sends each outcome once, and then the goodbye', async () => {
  const { receiver, worker, options } = await setUp();
  instrumentBullMQ(worker, options);
  worker.emit('completed', { ...job, finishedOn: 2000 });
  worker.emit('failed', job, new RangeError('\0'.repeat(100_000)));
  worker.emit('failed', { ...job, attemptsMade: 2, finishedOn: 2000 }, 'plain text');
  worker.emit('failed', undefined, new Error('the job is gone'));
  worker.emit('completed', null);
  worker.emit('stalled', '9');
  await worker.close();
  const events = accepted(receiver);
  expect(events.map(({ status }) => status)).toEqual(['succeeded', 'retried', 'failed', 'stalled']);
  expect(events[0].metrics).toEqual({ duration_ms: 200, queued_ms: 300 });
  expect(events[1].error.type).toBe('RangeError');
  expect(Buffer.byteLength(JSON.stringify(events[1]))).toBeLessThan(64_000);
  expect(events[2]).toMatchObject({ task: { attempt: 2, queue: 'email' }, error: { message: 'plain text' } });
  expect(receiver.requests.at(-1)).toMatchObject({ path: '/v1/heartbeat', body: { shutdown: true } });
  expect(worker.eventNames()).toEqual([]);
});

test('something that is no worker is reported, not thrown', async () => {
  const onError = vi.fn();
  await instrumentBullMQ(undefined, { onError }).stop();
  expect(onError.mock.calls[0][0].message).toContain('not a BullMQ Worker');
});
