import { expect, test } from 'vitest';
import { HOUR, iso, MINUTE } from '../../../src/contract/duration.ts';
import { noise } from './noise.ts';
import { failure, run, startFleet } from './sdk.ts';

const STEP = 5 * MINUTE;
const many = (count, make) => Array.from({ length: count }, make);

/** A fleet that has been sent `hours` of its past, as `eventsAt` gives it for each five minutes. */
async function withPast(hours, eventsAt, settings?) {
  const fleet = await startFleet(settings);
  const now = fleet.t.clock.now();
  const past = [];
  for (let at = now - hours * HOUR; at < now; at += STEP)
    past.push(...eventsAt().map((event) => ({ ...event, timestamp: iso(at) })));
  await fleet.t.advance('1ms');
  while (past.length > 0) await fleet.ingest(past.splice(0, 100));
  await fleet.t.advance('999ms');
  return fleet;
}

function healthy(count = 12) {
  const normal = noise(7);
  return () => many(count, () => run({ ms: Math.round(200 + 20 * normal()) }));
}

test('failures page within the minute, say what was seen and expected, recover, and page again', async () => {
  const usual = healthy();
  const { t, ingest, every, titles, job } = await withPast(4, usual);
  const outage = async () => {
    await ingest(many(12, () => failure({ ms: 200 })));
    await t.advance('1m');
    expect(await titles()).toEqual(['send is failing']);
    await every('5m', '20m', () => ingest(many(12, () => failure({ ms: 200 }))));
    await t.advance('4m');
    await every('5m', '35m', () => ingest(usual()));
    expect(await titles()).toEqual([]);
  };
  await outage();
  const first = await t.group(1);
  expect(first).toMatchObject({
    severity: 'critical',
    labels: { job: 'send', queue: 'email', condition: 'failure_rate' },
  });
  expect(first.message).toMatch(
    /^Failure rate is 100%; expected 0% \(up to [\d.]+%\).*\nLatest error: SMTPError: refused$/,
  );
  expect(first.arrivals).toHaveLength(3);
  await outage();
  expect(await titles('all')).toHaveLength(2);

  const { points, learning } = (await job()).charts.find(({ metric }) => metric === 'failure_rate');
  expect(learning).toBe(false);
  expect(points.filter(({ value }) => value === 100).every(({ anomalous, high }) => anomalous && high < 20)).toBe(true);
});

test('a job that slows is a warning, then critical in the same group; one that speeds up is nothing', async () => {
  const usual = healthy();
  const { t, ingest, every, titles } = await withPast(6, usual);
  await every('5m', '5m', () => ingest(many(12, () => run({ ms: 20 }))));
  await every('5m', '30m', () => ingest(usual()));
  expect(await titles('all')).toEqual([]);
  await every('5m', '5m', () => ingest(many(12, () => run({ ms: 480 }))));
  expect(await t.groups()).toMatchObject([{ title: 'send is slow', severity: 'warning' }]);
  await every('5m', '5m', () => ingest(many(12, () => run({ ms: 4800 }))));
  expect(await t.groups()).toMatchObject([{ severity: 'critical' }]);
});

test('a job that runs seldom is excused one failure, but not a string of them', async () => {
  const { ingest, every, titles } = await withPast(4, healthy(1));
  await every('5m', '1h', (turn) => ingest([turn === 0 ? failure({ ms: 200 }) : run({ ms: 200 })]));
  expect(await titles('all')).toEqual([]);
  await every('5m', '25m', () => ingest([failure({ ms: 200 })]));
  expect(await titles()).toEqual(['send is failing']);
});

test('a new job that only ever fails needs no baseline, and recovers with its first success', async () => {
  const { t, ingest, every, titles } = await startFleet();
  const stalled = () => run({ name: 'unknown', status: 'stalled' });
  await every('5m', '30m', () => ingest([failure(), stalled()]));
  expect(await t.groups()).toMatchObject([
    { title: 'send is failing', severity: 'warning', message: expect.stringMatching(/5 runs in a row/) },
  ]);
  await every('5m', '5m', () => ingest([run()]));
  expect(await titles()).toEqual([]);
});

test("a job that stops is missed, but not for the daemon's own downtime", async () => {
  const usual = healthy(15);
  const { t, ingest, every, titles } = await withPast(25, usual);
  await t.restart('1h');
  await ingest([...usual(), ...usual(), ...usual()]);
  await every('5m', '20m', () => ingest(usual()));
  expect(await titles('all')).toEqual([]);
  await t.advance('10m');
  expect(await t.groups()).toMatchObject([
    { title: 'send runs far less often than usual', message: expect.stringMatching(/is 0\/min.*expected 3\/min/) },
  ]);
});

test('when its workers die, the queue is the one alert', async () => {
  const { t, beat, titles } = await withPast(25, healthy(15));
  await beat('host:1');
  await t.advance('30m');
  expect(await titles('all')).toEqual(['Queue email has no workers']);
});

test('a queue far deeper than usual is an anomaly, with a band in its chart', async () => {
  const normal = noise(3);
  const queues = () => [{ name: 'email', depth: Math.round(40 + 5 * normal()), active: 1, throughput_per_min: 9 }];
  const { t, snapshot, titles } = await withPast(25, () => [{ type: 'snapshot', queues: queues() }]);
  await snapshot({ depth: 900, active: 1, throughput_per_min: 9 });
  await t.advance('1m');
  expect(await titles()).toEqual(['Queue email is unusually deep']);
  const [{ points }] = (await t.call('queues.show', { name: 'email', window: '1h' })).charts;
  expect(points).toHaveLength(12);
  expect(points.at(-1)).toMatchObject({ value: 900, expected: expect.closeTo(40, -1.5), high: expect.closeTo(90, -2) });
});

test.each([
  ['sigma', ['send is failing']],
  ['off', []],
])('with the method %s', async (method, expected) => {
  const { ingest, every, titles } = await withPast(2, healthy(), { anomalies: { method } });
  await every('5m', '5m', () => ingest(many(12, () => failure({ ms: 200 }))));
  expect(await titles('all')).toEqual(expected);
});

test('minutes are kept for hours and charts for a week, then an idle job is forgotten', async () => {
  const { t } = await withPast(2, healthy(1), { anomalies: { method: 'off' } });
  const rows = async (table) => (await t.engine.store.db.selectFrom(table).select('series').execute()).length;
  await t.advance('2h');
  expect([await rows('fleet_minutes'), await rows('fleet_points')]).toEqual([0, 48]);
  for (const away of ['5d', '5d']) await t.restart(away).then(() => t.advance('1h'));
  expect(await rows('fleet_points')).toBeLessThanOrEqual(7 * 288 + 12);
  await t.restart('12d');
  expect([await t.call('jobs.list'), await t.call('queues.list'), await rows('fleet_points')]).toEqual([[], [], 0]);
});
