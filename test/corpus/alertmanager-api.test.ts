import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startPrometheusIntegration } from '../support/prometheus.ts';
import { shared } from '../support/shared.ts';

const sample = (name) => JSON.parse(readFileSync(shared(`data/inbound/alertmanager-api${name}.json`), 'utf8'));
const fields = (value) =>
  typeof value === 'object'
    ? Object.fromEntries(Object.entries(value).map(([name, each]) => [name, fields(each)]))
    : typeof value;

async function startAt(time, settings = {}) {
  const t = await startPrometheusIntegration(settings, {
    chains: ['ada', 'ops'].map((name) => ({ name, steps: [{ notify: { users: ['ada'] } }] })),
  });
  await t.restart(`${Date.parse(time) - t.clock.now()}ms`);
  return t;
}

test("Alertmanager's example batch makes one critical group, which expires", async () => {
  const t = await startAt('2026-12-21T05:00:00Z');
  await t.postAlerts(...sample('/post-firing'));
  expect(await t.groups()).toMatchObject([{ title: 'DiskRunningFull', severity: 'critical', firing_count: 6 }]);
  await t.advance('5m');
  expect(await t.states()).toEqual(['resolved']);
  await t.expectPages('ada console #1');
});

test("amtool's alert, with its times in year 1, is open; its silence mutes it and lists as it did in Alertmanager", async () => {
  const t = await startAt('2026-12-21T05:01:10.854Z');
  await t.postAlerts(...sample('/post-amtool'));
  expect(await t.groups()).toMatchObject([{ title: 'Test', severity: 'critical', state: 'firing' }]);
  await t.expectPages('ada console #1');
  const { silenceID: id } = (await t.api('POST', '/silences', sample('/post-silence'))).json;
  expect(await t.states()).toEqual(['silenced']);
  expect((await t.api('GET', '/silences')).json).toEqual([{ ...sample('-responses/silences')[0], id }]);
});

test("the captured answers are given back field for field, and Prometheus's recovery closes its alert", async () => {
  const t = await startAt('2026-12-21T05:01:03.112Z', { chain: 'ops' });
  const alerts = sample('-responses/alerts');
  await t.postAlerts(
    ...alerts.map(({ labels, annotations, startsAt, generatorURL }) => ({
      labels,
      annotations,
      startsAt,
      generatorURL,
    })),
  );
  await t.expectPages('ada console #1');
  expect((await t.api('GET', '/alerts')).json).toEqual(alerts);
  expect((await t.api('GET', '/alerts/groups')).json).toEqual(sample('-responses/groups'));
  expect(fields((await t.api('GET', '/status')).json)).toEqual(fields(sample('-responses/status')));

  await t.advance('5s');
  await t.postAlerts(...sample('/post-resolved'));
  expect((await t.group(1)).alerts).toMatchObject([
    { status: 'firing', labels: { instance: 'example1' } },
    { status: 'resolved', labels: { instance: 'example2' }, ends_at: '2026-12-21T05:01:07.000Z' },
  ]);
});
