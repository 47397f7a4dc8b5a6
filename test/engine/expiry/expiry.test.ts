import { expect, test } from 'vitest';
import { prometheus, startPrometheusIntegration as start } from '../../support/prometheus.ts';

const labels = { alertname: 'DiskFull', instance: 'a' };
const startsAt = '2026-01-05T10:00:00Z';
const repeat = (t, more = {}) => t.postAlerts({ labels, startsAt, endsAt: t.from('4m'), ...more });

test('an alert lasts while it is repeated, and its repeats write no signal, event or job', async () => {
  const t = await start();
  await repeat(t);
  await t.expectPages('ada console #1');
  await t.advance('1m');
  const { signal, event, job } = t.engine.store.counters;
  await repeat(t, { generatorURL: 'http://the-other-of-a-pair/' });
  expect(t.engine.store.counters).toMatchObject({ signal, event, job });
  for (let minute = 0; minute < 10; minute++) {
    await t.advance('1m');
    await repeat(t);
  }
  await t.advance('3m59s');
  expect(await t.groups()).toMatchObject([{ state: 'firing', alerts_count: 1 }]);
  await t.advance('1s');
  expect(await t.timeline(1)).toContain('resolved: prom stopped repeating its alerts, and they expired');
});

test('an expiry is a stored signal that reads back as the recovery', async () => {
  const t = await start({ resolve_timeout: '1m' });
  await t.postAlerts({ labels });
  await t.advance('1m');
  await t.expectPages('ada console #1');
  const { read } = t.engine.parts.senders.find(({ type }) => type === 'prometheus');
  const signals = await t.engine.store.db.selectFrom('signals').selectAll().orderBy('id').execute();
  expect(signals.map(({ payload }) => read(JSON.parse(payload), prometheus).alerts)).toMatchObject([
    [{ status: 'firing', labels }],
    [{ status: 'resolved', labels }],
  ]);
});

test("the daemon's own downtime expires nothing", async () => {
  const t = await start();
  await repeat(t);
  await t.advance('1m');
  await t.restart();
  await t.restart('2h');
  await t.advance('2m');
  await t.restart('1h');
  await t.advance('59s');
  expect(await t.states()).toEqual(['firing']);
  await t.advance('1s');
  expect(await t.states()).toEqual(['resolved']);
  await t.expectPages('ada console #1');
});

test('an alert that comes back just after it expired pages again', async () => {
  const t = await start();
  await repeat(t);
  await t.advance('4m10s');
  await repeat(t);
  await t.expectPages('ada console #1', 'ada console #2');
});

test('an alert first taken for a straggler pages if it goes on being repeated', async () => {
  const t = await start();
  await repeat(t);
  await t.advance('1m');
  await repeat(t, { endsAt: t.from('0s') });
  await repeat(t);
  await t.expectPages('ada console #1');
  await t.advance('2m');
  await repeat(t);
  await t.expectPages('ada console #2');
});

test('an alert that still fires after a person resolved its group pages with its next repeat', async () => {
  const t = await start();
  await repeat(t);
  await t.act('resolve', 1);
  await repeat(t);
  await t.expectPages('ada console #1', 'ada console #2');
});

test('a recovery, repeated as Prometheus does, is stored once and raises nothing', async () => {
  const t = await start();
  await repeat(t);
  await t.advance('1m');
  const endsAt = t.from('0s');
  for (let minute = 0; minute < 15; minute++) {
    await repeat(t, { endsAt });
    await t.advance('1m');
  }
  expect(t.engine.store.counters.signal).toBe(2);
  expect(await t.timeline(1)).toContain('resolved: prom reports recovery');
  await t.advance('1h');
  expect(await t.engine.store.db.selectFrom('expiries').selectAll().execute()).toEqual([]);
  await t.expectPages('ada console #1');
});

test('a Prometheus whose clock is three hours slow raises a critical alert on its integration', async () => {
  const t = await start();
  const slow = () => repeat(t, { startsAt: '2026-01-05T07:00:00Z', endsAt: t.from('-2h56m') });
  await slow();
  await t.advance('1m');
  await slow();
  await t.expectPages('ada console #2');
  const group = await t.group(2);
  expect(group).toMatchObject({ integration: 'prom', severity: 'critical', title: expect.stringContaining('clock') });
  expect(group.message).toMatch(/2h 56m after their own end.*DiskFull/s);
  await t.advance('9m');
  await slow();
  await t.advance('9m');
  expect((await t.group(2)).state).toBe('firing');
  await t.advance('1m');
  expect((await t.group(2)).state).toBe('resolved');
});

test('each alert takes its own route, whatever shares its request', async () => {
  const t = await start({ group_by: ['alertname', 'cluster'], routes: [{ match: 'team="db"', chain: 'ben' }] });
  const eu = { cluster: 'eu' };
  await t.raise({ ...eu, instance: 'a' }, { ...eu, team: 'db' }, { ...eu, instance: 'b' }, { cluster: 'us' });
  await t.expectPages('ada console #1', 'ben console #2', 'ada console #3');
  await t.raise({ ...eu, instance: 'c' });
  expect(await t.group(1)).toMatchObject({ title: 'DiskFull (eu)', firing_count: 3 });
  expect((await t.group(1)).labels).toEqual({ alertname: 'DiskFull', cluster: 'eu' });
});

test("routes written for Alertmanager's webhook work, and a change of routes reaches alerts already firing", async () => {
  const t = await start();
  await repeat(t);
  const routes = [{ jinja: '{{ payload.commonLabels.instance == "a" }}', chain: 'ben' }];
  await t.apply({ integrations: [{ ...prometheus, routes }] });
  await repeat(t);
  await t.expectPages('ada console #1', 'ben console #2');
  await t.advance('4m');
  expect(await t.states()).toEqual(['resolved', 'resolved']);
});

test('a group stays open when one request ends an alert and starts another', async () => {
  const t = await start();
  await repeat(t);
  await t.postAlerts({ labels, startsAt, endsAt: t.from('0s') }, { labels: { ...labels, instance: 'b' } });
  await t.expectPages('ada console #1');
});

test('new annotations replace the old; "..." gives each alert a group', async () => {
  const t = await start({ group_by: ['...'] });
  await repeat(t, { annotations: { summary: '91%' } });
  await repeat(t, { annotations: { summary: '97%' } });
  await t.raise({ instance: 'b' });
  expect((await t.group(1)).alerts).toMatchObject([{ annotations: { summary: '97%' }, count: 1 }]);
  await t.expectPages('ada console #1', 'ada console #2');
});

test('identical requests at the same moment make one page', async () => {
  const t = await start();
  await Promise.all([repeat(t), repeat(t), repeat(t)]);
  await t.expectPages('ada console #1');
});

test('more alerts than one sweep takes all expire', async () => {
  const t = await start();
  await t.postAlerts(...Array.from({ length: 2100 }, (_, at) => ({ labels: { ...labels, instance: `${at}` } })));
  await t.advance('5m');
  expect(await t.states()).toEqual(['resolved']);
  await t.expectPages('ada console #1');
});
