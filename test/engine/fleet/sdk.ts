// What TraceStax's SDKs send, and a daemon to send it to.
import { expect } from 'vitest';
import { iso, millis } from '../../../src/contract/duration.ts';
import { startTocsin } from '../../support/tocsin.ts';

export const KEY = 'ts_live_test';
let runs = 0;

export function worker(key = 'host:1', more = {}) {
  return {
    key,
    hostname: key.split(':')[0],
    pid: Number(key.split(':')[1] ?? 1),
    concurrency: 4,
    queues: ['email'],
    ...more,
  };
}

export function run({
  name = 'send',
  id = `run-${++runs}`,
  queue = 'email',
  attempt = 1,
  ms = 100,
  task = {},
  ...more
} = {}) {
  return {
    type: 'task_event',
    framework: 'dramatiq',
    language: 'python',
    sdk_version: '0.4.1',
    worker: worker(),
    task: { name, id, queue, attempt, ...task },
    status: 'succeeded',
    metrics: { duration_ms: ms, queued_ms: 20 },
    ...more,
  };
}

export function failure(more = {}) {
  return run({ status: 'failed', error: { type: 'SMTPError', message: 'refused', stack_trace: 'at send' }, ...more });
}

export async function startFleet(settings = {}, config = {}) {
  const t = await startTocsin({
    ...config,
    integrations: [{ name: 'jobs', type: 'tracestax', key: KEY, ...settings }],
  });
  const post = (path, body, key = KEY) => t.post(`/v1/${path}`, body, { authorization: `Bearer ${key}` });
  const send = async (path, body) => {
    const reply = await post(path, body);
    expect(reply.status, reply.text).toBe(200);
    return reply.json;
  };
  const stamp = () => iso(t.clock.now());
  const beat = (key, { shutdown, framework = 'dramatiq', ...more } = {}) =>
    send('heartbeat', { framework, worker: worker(key, more), timestamp: stamp(), shutdown });
  return {
    t,
    post,
    send,
    stamp,
    beat,
    ingest: (events) => send('ingest', { events }),
    snapshot: (counts, more = {}) =>
      send('snapshot', {
        queues: [{ name: 'email', depth: 0, active: 0, failed: 0, throughput_per_min: 0, ...counts }],
        timestamp: stamp(),
        ...more,
      }),
    /** Lets `length` pass, doing `work` at the start of each `interval`. */
    async every(interval, length, work) {
      for (let turn = 0; turn < millis(length) / millis(interval); turn++) {
        await work(turn);
        await t.advance(interval);
      }
    },
    statuses: async () => Object.fromEntries((await t.call('workers.list')).map(({ key, status }) => [key, status])),
    job: (name = 'send', more = {}) => t.call('jobs.show', { name, ...more }),
    /** The titles of the open groups, or of all there have been. */
    titles: async (state = 'open') => (await t.groups(state)).map(({ title }) => title),
  };
}
