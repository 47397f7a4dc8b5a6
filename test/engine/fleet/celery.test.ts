import { expect, test } from 'vitest';
import { run, startFleet, worker } from './sdk.ts';

const CELERY = { framework: 'celery' };

/** What TraceStax's Python SDK sends from a prefork worker, and from any other process that imports the app. */
async function startCelery(settings = {}) {
  const fleet = await startFleet(settings);
  const look = (key) => fleet.snapshot({}, { ...CELERY, worker_key: key });
  const work = (host) =>
    fleet.ingest([2, 3, 4].map((pid) => run({ ...CELERY, worker: worker(`${host}:${pid}`, { queues: [] }) })));
  return {
    ...fleet,
    look,
    work,
    start: (host) => fleet.beat(`${host}:1`, CELERY),
    busy: (host) => Promise.all([look(`${host}:1`), work(host)]),
    count: async () => (await fleet.t.call('queues.list'))[0].workers,
  };
}

test.each(['web:9', 'a:9'])('%s, which only sends snapshots, does not hide the death of the worker', async (key) => {
  const { start, busy, look, every, titles, count } = await startCelery();
  await start('a');
  await every('1m', '5m', () => Promise.all([busy('a'), look(key)]));
  expect(await count()).toBe(1);
  await every('1m', '4m', () => look(key));
  expect(await titles()).toEqual(['Queue email has no workers']);
});

test("one worker's pool does not make up the minimum", async () => {
  const { start, busy, every, titles } = await startCelery({ min_workers: { email: 2 } });
  await Promise.all([start('a'), start('b')]);
  await every('1m', '5m', () => Promise.all([busy('a'), busy('b')]));
  expect(await titles('all')).toEqual([]);
  await every('1m', '4m', () => busy('a'));
  expect(await titles()).toEqual(['Queue email has 1 of 2 workers']);
});

test('a web server that stops is no disappearance', async () => {
  const { t, look, every, titles } = await startCelery();
  await every('1m', '5m', () => look('web:9'));
  await t.advance('5m');
  expect(await titles('all')).toEqual([]);
});

test('a worker whose one heartbeat was lost counts once its pool has run a job, and is missed', async () => {
  const { t, busy, look, every, titles, count } = await startCelery({ min_workers: { email: 1 } });
  await busy('a');
  await every('1m', '8m', () => look('a:1'));
  expect([await count(), await titles('all')]).toEqual([1, []]);
  await t.advance('3m');
  expect(await titles()).toEqual(['Queue email has no workers']);
});

test('workers that send no snapshots count for as long as their pools work', async () => {
  const { start, beat, work, every, titles, count } = await startCelery({ min_workers: { email: 2 } });
  await Promise.all([start('a'), beat('a:8', CELERY)]);
  await every('30s', '8m', () => work('a'));
  expect([await count(), await titles('all')]).toEqual([2, []]);
});
