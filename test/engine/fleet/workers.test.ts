import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DAY } from '../../../src/contract/duration.ts';
import { isSuppressed } from '../../../src/engine/fleet/worker.ts';
import { run, startFleet, worker } from './sdk.ts';

const NO_WORKERS = 'Queue email has no workers';
const STALLED = 'Queue email stalled';

describe('a worker', () => {
  test('is online for two learned intervals, degraded to three, then offline', async () => {
    const { t, beat, every, statuses } = await startFleet();
    await every('10s', '40s', () => beat('a:1'));
    const seen = [];
    for (const wait of ['10s', '1ms', '9999ms', '1ms']) {
      await t.advance(wait);
      seen.push((await statuses())['a:1']);
    }
    expect(seen).toEqual(['online', 'degraded', 'degraded', 'offline']);
    expect(await t.call('workers.list', { online: true })).toEqual([]);
  });

  test('keeps its interval through one long gap and one early beat', async () => {
    const { t, beat } = await startFleet({ min_workers: { email: 0 } });
    for (const gap of ['20s', '20s', '20s', '10m', '1s', '0s']) await beat('a:1').then(() => t.advance(gap));
    expect(await t.call('workers.list')).toMatchObject([{ interval_ms: 20_000 }]);
  });

  test('of BullMQ beats once for each queue, and its snapshots are signed otherwise', async () => {
    const { t, beat, snapshot, every, titles } = await startFleet();
    await every('58s', '5m', async () => {
      await beat('unknown:7', { framework: 'bullmq' });
      await t.advance('2s');
      await beat('unknown:7', { framework: 'bullmq', queues: ['low'] });
    });
    await every('1m', '2m', () => snapshot({}, { worker_key: 'node:7' }));
    await t.advance('30s');
    expect(await t.call('workers.list')).toMatchObject([
      { key: 'unknown:7', status: 'online', interval_ms: 60_000, queues: ['low', 'email'] },
    ]);
    expect(await titles('all')).toEqual([]);
  });

  test('of Celery lives by its events and snapshots, and is missed only once it has shown a rhythm', async () => {
    const { t, beat, snapshot, every, titles } = await startFleet();
    await beat('a:1', { framework: 'celery' });
    await t.advance('1h');
    await every('1m', '10m', () => snapshot({}, { worker_key: 'a:1' }));
    expect(await titles('all')).toEqual([]);
    await t.advance('3m');
    expect(await titles()).toEqual([NO_WORKERS]);
  });

  test('shows new queues at its next heartbeat, and is forgotten after seven days', async () => {
    const { t, beat, statuses } = await startFleet();
    await beat('a:1');
    await beat('a:1', { queues: ['low'], concurrency: 9, shutdown: true });
    expect(await t.call('workers.list')).toMatchObject([
      { queues: ['low'], concurrency: 9, status: 'offline', shutdown: true },
    ]);
    t.clock.set(t.clock.now() + 7 * DAY - 1);
    expect(await statuses()).toEqual({ 'a:1': 'offline' });
    await t.advance('1h');
    expect(await t.engine.store.db.selectFrom('fleet_workers').selectAll().execute()).toEqual([]);
  });

  test('suppression patterns read as * and ? and nothing else', () => {
    const text = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });
    const property = fc.property(text('ab.*?'), text('ab.'), (pattern, key) => {
      const expression = pattern.replaceAll('.', '\\.').replaceAll('*', '.*').replaceAll('?', '.');
      expect(isSuppressed(key, [pattern])).toBe(new RegExp(`^${expression}$`).test(key));
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe('disappearance', () => {
  test('is one critical alert for the queue, followed up once, which a worker with a new key resolves', async () => {
    const { t, beat, titles } = await startFleet(
      { routes: [{ match: 'severity="critical", queue="email", condition="workers_missing"', chain: 'page' }] },
      { users: [{ name: 'ada', role: 'editor' }], chains: [{ name: 'page', steps: [{ notify: { users: ['ada'] } }] }] },
    );
    await Promise.all([beat('a:1'), beat('b:1')]);
    await t.advance('90s');
    await t.expectPages();
    await t.advance('1ms');
    await t.expectPages('ada console #1');
    expect(await t.groups()).toMatchObject([
      { title: NO_WORKERS, severity: 'critical', alerts_count: 1, labels: { worker: expect.any(String) } },
    ]);
    await t.advance('4m');
    expect((await t.group(1)).arrivals).toHaveLength(1);
    await t.advance('1h');
    expect((await t.group(1)).arrivals).toHaveLength(2);

    await beat('a:2');
    await t.advance('1s');
    expect(await titles()).toEqual([]);
    expect((await t.group(1)).payload.message).toMatch(/^Back to normal after 1h 4m/);
    await t.advance('91s');
    await t.expectPages('ada console #2');
  });

  test('below the minimum pages, but not while the fleet starts or while one beat is late', async () => {
    const { t, beat, every, titles } = await startFleet({ min_workers: { email: 2 } });
    await every('30s', '1m', () => beat('a:1'));
    await every('30s', '2m', () => Promise.all([beat('a:1'), beat('b:1')]));
    await every('30s', '1m', () => beat('a:1'));
    expect(await titles('all')).toEqual([]);
    await t.advance('1s');
    expect(await t.groups()).toMatchObject([
      { title: 'Queue email has 1 of 2 workers', message: expect.stringMatching(/at least 2.*b:1/) },
    ]);
    expect(await t.call('queues.list')).toMatchObject([{ status: 'short', workers: 1, min_workers: 2 }]);
  });

  test('a rolling deploy that replaces every key, with shutdown: true, pages nobody', async () => {
    const { t, beat, snapshot, ingest, every, titles, statuses } = await startFleet({ min_workers: { email: 2 } });
    await every('30s', '3m', () =>
      Promise.all([beat('a:1'), beat('b:1'), snapshot({ depth: 8, throughput_per_min: 5 })]),
    );
    for (const host of ['a', 'b']) {
      await beat(`${host}:1`, { shutdown: true });
      await ingest([run({ worker: worker(`${host}:1`) })]);
      await t.advance('20s');
      await beat(`${host}:2`);
    }
    await every('30s', '10m', () =>
      Promise.all([beat('a:2'), beat('b:2'), snapshot({ depth: 8, throughput_per_min: 5 })]),
    );
    expect(await titles('all')).toEqual([]);
    expect(await statuses()).toEqual({ 'a:1': 'offline', 'b:1': 'offline', 'a:2': 'online', 'b:2': 'online' });
  });

  test('a clean shutdown is none, unless it leaves the queue under a stated minimum', async () => {
    const { t, beat, titles } = await startFleet({ min_workers: { low: 1 } });
    await beat('a:1', { queues: ['email', 'low'] });
    await beat('a:1', { queues: ['email', 'low'], shutdown: true });
    await t.advance('10m');
    expect(await titles('all')).toEqual(['Queue low has no workers']);
  });

  test('nor does a crash long ago make it one', async () => {
    const { t, beat, every, titles } = await startFleet();
    await beat('a:1');
    await every('30s', '5m', () => beat('b:1'));
    await beat('b:1', { shutdown: true });
    await t.advance('10m');
    expect(await titles('all')).toEqual([]);
  });

  test('suppressed keys and a minimum of 0 stay quiet', async () => {
    const { t, beat, titles, statuses } = await startFleet({
      suppress_workers: ['batch-runner-*'],
      min_workers: { reports: 0, unseen: 3 },
    });
    await beat('batch-runner-7');
    await beat('r:1', { queues: ['reports', 'constructor'] });
    await t.advance('10m');
    expect(await statuses()).toEqual({ 'batch-runner-7': 'offline', 'r:1': 'offline' });
    expect(await titles('all')).toEqual(['Queue constructor has no workers']);
  });

  test("the daemon's downtime is nobody's silence, and restarts hide no death", async () => {
    const { t, beat, every, titles } = await startFleet();
    await every('30s', '2m', () => beat('a:1'));
    await t.restart('10m');
    await t.advance('55s');
    await beat('a:1');
    expect(await titles('all')).toEqual([]);
    await every('40s', '160s', () => t.restart('5s'));
    expect(await titles()).toEqual([NO_WORKERS]);
  });

  test('ends when the minimum is set to 0, or the queue is forgotten', async () => {
    const { t, beat, titles } = await startFleet();
    await beat('a:1', { queues: ['email', 'low'] });
    await t.advance('2m');
    await t.apply({ integrations: [{ name: 'jobs', type: 'tracestax', min_workers: { low: 0 } }] });
    expect(await titles()).toEqual([NO_WORKERS]);
    await t.call('queues.forget', { name: 'email' });
    await t.advance('10m');
    expect(await titles()).toEqual([]);
    expect(await t.call('queues.list')).toMatchObject([{ name: 'low' }]);
  });
});

describe('a queue', () => {
  test('last seen with work and left with no worker is stalled, until one comes', async () => {
    const { t, beat, snapshot, titles } = await startFleet();
    await beat('a:1');
    await snapshot({ depth: 50 }, { worker_key: 'a:1' });
    await t.advance('1h');
    expect(await titles()).toEqual([NO_WORKERS, STALLED]);
    expect(await t.group(2)).toMatchObject({
      severity: 'critical',
      message: expect.stringMatching(/^50 jobs waiting.*no live worker/),
    });
    await beat('a:2');
    await snapshot({ depth: 50 }, { worker_key: 'a:2' });
    await t.advance('1s');
    expect(await titles()).toEqual([]);
  });

  test('that is stalled does not show the rate that its dead worker last gave', async () => {
    const { t, beat, snapshot } = await startFleet();
    await beat('a:1');
    await snapshot({ depth: 50, throughput_per_min: 47 }, { worker_key: 'a:1' });
    expect(await t.call('queues.list')).toMatchObject([{ status: 'ok', throughput_per_min: 47 }]);
    await t.advance('4m');
    expect(await t.call('queues.list')).toMatchObject([{ status: 'stalled', throughput_per_min: 0 }]);
  });

  test('stays stalled when its dead workers drop out of the history', async () => {
    const { t, beat, snapshot, titles } = await startFleet();
    await beat('a:1', { queues: [] });
    await snapshot({ depth: 50 }, { worker_key: 'a:1' });
    await t.advance('2m');
    t.clock.set(t.clock.now() + 8 * DAY);
    expect(await t.call('workers.list')).toEqual([]);
    expect(await titles()).toEqual([NO_WORKERS, STALLED]);
  });

  test('whose workers send no heartbeats is stalled once its snapshots have stopped too', async () => {
    const { t, send, ingest, every, titles } = await startFleet();
    await ingest([run()]);
    await every('1m', '8m', () => send('snapshot', { queue_name: 'email', depth: 9, active_count: 1 }));
    await t.advance('8m');
    expect(await titles('all')).toEqual([]);
    await t.advance('1m');
    expect(await titles()).toEqual([STALLED]);
  });

  test('whose workers live but finish nothing is stalled after ten minutes, until one does', async () => {
    const { t, beat, snapshot, ingest, every, titles } = await startFleet();
    const stuck = () => Promise.all([beat('host:1'), snapshot({ depth: 3, active: 4 })]);
    await every('1m', '10m', stuck);
    expect(await titles()).toEqual([]);
    await every('1m', '1m', stuck);
    expect(await titles()).toEqual([STALLED]);
    await ingest([run()]);
    await t.advance('1s');
    expect(await titles()).toEqual([]);
  });

  test.each([0, 174])('last seen with %i waiting is stalled when its workers lose their broker', async (depth) => {
    const { t, beat, snapshot, ingest, every, titles } = await startFleet();
    await every('1m', '3m', () => Promise.all([beat('host:1'), snapshot({ depth }), ingest([run()])]));
    await every('1m', '8m', () => beat('host:1'));
    expect(await titles()).toEqual([]);
    await every('1m', '2m', () => beat('host:1'));
    expect(await t.call('groups.show', { number: 1 })).toMatchObject({
      title: STALLED,
      severity: 'critical',
      message: expect.stringContaining('check that the broker can be reached'),
    });
    await snapshot({ depth, throughput_per_min: 5 });
    await t.advance('1s');
    expect(await titles()).toEqual([]);
  });

  test('whose snapshots are rare, or were switched off while jobs went on, is not taken for cut off', async () => {
    const { beat, snapshot, ingest, every, titles } = await startFleet();
    await every('1m', '1h', (minute) => Promise.all([beat('host:1'), minute % 20 === 0 && snapshot({})]));
    await every('1m', '50m', (minute) => Promise.all([beat('host:1'), minute % 5 === 0 && ingest([run()])]));
    await every('1m', '70m', () => beat('host:1'));
    expect(await titles('all')).toEqual([]);
  });

  test('whose many workers send their rare snapshots together is not taken for cut off', async () => {
    const { beat, snapshot, every, titles } = await startFleet();
    await snapshot({});
    await every('1m', '9m', () => beat('host:1'));
    await every('1m', '1h', async (minute) => {
      await beat('host:1');
      for (let sent = 0; sent < 8 && minute % 20 === 0; sent++) await snapshot({});
    });
    expect(await titles('all')).toEqual([]);
  });

  test('of long jobs gets their time', async () => {
    const { beat, snapshot, ingest, every, titles } = await startFleet();
    await ingest([run({ ms: 20 * 60_000 })]);
    await every('1m', '35m', () => Promise.all([beat('host:1'), snapshot({ depth: 3, active: 4 })]));
    expect(await titles('all')).toEqual([]);
  });

  test('that may scale to zero gives the autoscaler time, then is stalled', async () => {
    const { snapshot, every, titles } = await startFleet({ min_workers: { email: 0 }, stall_after: '5m' });
    await every('1m', '4m', () => snapshot({ depth: 3 }));
    expect(await titles()).toEqual([]);
    await every('1m', '2m', () => snapshot({ depth: 3 }));
    expect(await titles()).toEqual([STALLED]);
  });

  test('that grows for a quarter of an hour is a warning, but a batch being worked off is not', async () => {
    const { t, beat, snapshot, every, titles } = await startFleet();
    const at = (depth) => Promise.all([beat('a:1'), snapshot({ depth, throughput_per_min: 5 })]);
    await every('1m', '25m', (minute) => at(minute < 5 ? 0 : 5000 - 50 * minute));
    expect(await titles('all')).toEqual([]);
    await every('1m', '17m', (minute) => at(4000 + 40 * minute));
    expect(await t.groups()).toMatchObject([{ title: 'Queue email is falling behind', severity: 'warning' }]);
    expect(await t.call('queues.list')).toMatchObject([{ status: 'growing', growth_per_min: 40 }]);
    await every('1m', '6m', (minute) => at(4000 - 100 * minute));
    expect(await titles()).toEqual([]);
  });
});

test('a deleted integration leaves nothing behind', async () => {
  const { t, ingest } = await startFleet();
  await ingest([run()]);
  await t.call('config.delete', { kind: 'integrations', name: 'jobs' });
  await t.advance('1m');
  for (const table of ['fleet_workers', 'fleet_queues', 'fleet_series', 'fleet_minutes', 'fleet_baselines']) {
    expect(await t.engine.store.db.selectFrom(table).selectAll().execute()).toEqual([]);
  }
});
