import { expect, test, vi } from 'vitest';
import { createTracker } from '../../src/sdk/index.ts';
import { accepted, startReceiver } from './receiver.ts';

async function setUp(options = {}) {
  const receiver = await startReceiver();
  const errors = [];
  const onError = (error) => errors.push(error.message);
  return { receiver, errors, tracker: createTracker({ url: receiver.url, key: 'heron_k', onError, ...options }) };
}

test("events go in order, in Heron's form, at most 100 to a request", async () => {
  const { receiver, tracker } = await setUp({ service: 'shop' });
  for (let n = 0; n < 250; n++) tracker.track('paid', { n });
  expect(await tracker.flush()).toBe(true);
  expect(receiver.requests.map(({ path, body }) => [path, body.api_key, body.events.length])).toEqual(
    [100, 100, 50].map((count) => ['/v1/events', 'heron_k', count]),
  );
  expect(accepted(receiver).map((event) => event.metadata.n)).toEqual([...Array(250).keys()]);
  expect(accepted(receiver)[0]).toMatchObject({ event: 'paid', service: 'shop', environment: 'production' });
});

test('a failed batch is sent again by itself', async () => {
  const { receiver, tracker } = await setUp({ flushMs: 10 });
  receiver.status = 503;
  tracker.track('paid');
  await vi.waitUntil(() => receiver.requests.length > 0, 10_000);
  receiver.status = 200;
  await vi.waitUntil(() => accepted(receiver).length === 1, 10_000);
});

test('a refused batch is dropped, so that it blocks no other', async () => {
  const { receiver, tracker, errors } = await setUp();
  receiver.status = 401;
  tracker.track('first');
  await tracker.flush();
  receiver.status = 200;
  tracker.track('second');
  await tracker.flush();
  expect(accepted(receiver).map(({ event }) => event)).toEqual(['second']);
  expect(errors).toEqual(['tocsin dropped events: the daemon refused the integration key (401)']);
});

test.each([
  ['count', 25_000, '', 10_000],
  ['size', 3000, 'x'.repeat(4000), 1000],
])('the outbox is bounded by %s, and keeps the newest', async (_, count, padding, most) => {
  const { receiver, tracker, errors } = await setUp();
  for (let n = 1; n <= count; n++) tracker.track('paid', { n, padding });
  await tracker.flush(30_000);
  expect(accepted(receiver).length).toBeLessThanOrEqual(most);
  expect(accepted(receiver).at(-1).metadata.n).toBe(count);
  expect(errors[0]).toContain('dropped the oldest');
});

test('nothing that the program passes makes it throw', async () => {
  const { receiver, tracker } = await setUp({
    onError() {
      throw new Error('a faulty handler');
    },
  });
  const loop = {};
  loop.self = loop;
  for (const metadata of [loop, { big: 1n }, { long: 'x'.repeat(5000) }, () => {}]) tracker.track('paid', metadata);
  for (const name of [undefined, '', 7, Symbol('x'), 'x'.repeat(201)]) tracker.track(name);
  await tracker.flush();
  expect(accepted(receiver).map(({ event, metadata }) => [event, metadata])).toEqual(Array(4).fill(['paid', {}]));
});

test.each([
  [{ key: '' }, 'set TOCSIN_PULSE_KEY'],
  [{ url: 'localhost' }, 'not an http'],
])('the setting %o is reported', async (options, message) => {
  const { tracker, errors } = await setUp(options);
  tracker.track('paid');
  await tracker.flush();
  expect(errors).toEqual([expect.stringContaining(message)]);
});

test('flush gives up on a daemon that never answers, and keeps the events', async () => {
  const { receiver, tracker, errors } = await setUp();
  receiver.status = 0;
  tracker.track('paid');
  expect(await tracker.flush(50)).toBe(false);
  await vi.waitUntil(() => errors.length > 0, 10_000);
  receiver.status = 200;
  expect(await tracker.flush()).toBe(true);
  expect(accepted(receiver)).toHaveLength(1);
});
