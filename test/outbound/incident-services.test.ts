import { expect, test } from 'vitest';
import { pagerduty } from '../../src/outbound/pagerduty.ts';
import { startGrafanaOnCall } from '../support/services/grafana-oncall.ts';
import { startIncidentIo } from '../support/services/incident-io.ts';
import { startOpsgenie } from '../support/services/opsgenie.ts';
import { startPagerDuty } from '../support/services/pagerduty.ts';
import { startRootly } from '../support/services/rootly.ts';
import { standIn } from '../support/tocsin.ts';
import { pagingThrough } from './paging.ts';

const starts = { startPagerDuty, startOpsgenie, startIncidentIo, startRootly, startGrafanaOnCall };

test.each(Object.entries(starts))('%s: the fallback is used unless someone acknowledged there', async (_, start) => {
  const { t, service } = await pagingThrough(start);
  await t.apply({
    destinations: [{ name: 'backup', type: 'webhook', url: (await standIn()).url }],
    chains: [{ name: 'page', steps: [{ send: { to: 'out', fallback: { to: 'backup' } } }] }],
  });
  await t.fire('taken');
  service.acknowledge();
  await t.fire('ignored');
  await t.advance('15m');
  await t.expectPages('out #1', 'out #2', 'backup #2');
  expect(service.requests.filter(({ status }) => status >= 300)).toEqual([]);

  // What was said of its first time says nothing of its second.
  await t.call('groups.resolve', { numbers: [1] });
  await t.call('groups.unresolve', { numbers: [1] });
  await t.advance('15m');
  await t.expectPages('out resolved #1', 'out #1', 'backup #1');
});

test('PagerDuty hears of an acknowledgment, and pages anew when the group fires again', async () => {
  const { t, service } = await pagingThrough(startPagerDuty);
  const statuses = () => service.incidents.map(({ status }) => status);
  await t.fire('disk');
  await t.call('groups.acknowledge', { numbers: [1] });
  expect(statuses()).toEqual(['acknowledged']);
  await t.fire('disk', { severity: 'critical' });
  expect(statuses()).toEqual(['resolved', 'triggered']);
  await t.call('groups.silence', { numbers: [1], for: '1h' });
  expect(statuses()).toEqual(['resolved', 'acknowledged']);
  await t.expectPages('out #1', 'out acknowledged #1', 'out #1', 'out silenced #1');
});

test('without a token to ask with, the timeline does not claim that nobody acknowledged there', async () => {
  const { t } = await pagingThrough(startPagerDuty, { destination: { api_token: undefined } });
  await t.apply({
    destinations: [{ name: 'backup', type: 'webhook', url: (await standIn()).url }],
    chains: [{ name: 'page', steps: [{ send: { to: 'out', fallback: { to: 'backup' } } }] }],
  });
  await t.fire('disk');
  await t.advance('15m');
  await t.expectPages('out #1', 'backup #1');
  expect(await t.timeline(1)).toContainEqual(expect.stringContaining('out did not say whether anyone did there'));
});

test('an attempt that may have opened an incident is followed by a resolve, though it was then dropped', async () => {
  const { t, service } = await pagingThrough(startPagerDuty);
  service.next({ status: 504 });
  await t.fire('disk');
  await t.call('groups.acknowledge', { numbers: [1] });
  await t.advance('1m');
  await t.expectPages();
  await t.recover('disk');
  await t.expectPages('out resolved #1');
});

test('a title of 1,025 characters reaches PagerDuty cut, and says so', async () => {
  const { t, service, out } = await pagingThrough(startPagerDuty, { steps: [{ wait: '1d' }] });
  await t.fire('disk');
  const page = {
    id: 'm',
    at: '2026-01-05T10:00:00Z',
    news: 'firing',
    group: { ...(await t.group(1)), title: 'x'.repeat(1025) },
  };
  const outcome = await pagerduty.send(page, { destination: out, engine: t.engine, now: t.clock.now() });
  expect(outcome.result).toBe('delivered');
  expect(service.received[0].payload.summary).toMatch(/^(?=.{1024}$).*x\.\.\. \[cut]$/);
});

test('the Opsgenie alias `db/1 disk?` is woken again and closed by its encoded alias', async () => {
  const { t, service } = await pagingThrough(startOpsgenie, { destination: { alias: '{{ group.title }}' } });
  await t.fire('disk', { title: 'db/1 disk?' });
  await t.call('groups.acknowledge', { numbers: [1] });
  expect(service.alerts).toEqual([{ alias: 'db/1 disk?', status: 'open', acknowledged: true }]);
  await t.call('groups.unacknowledge', { numbers: [1] });
  expect(service.alerts).toMatchObject([{ acknowledged: false }]);
  await t.recover('disk', { title: 'all is well' });
  expect(service.requests.at(-1).url).toBe('/v2/alerts/db%2F1%20disk%3F/close?identifierType=alias');
  expect(service.open()).toBe(0);
  await t.expectPages('out #1', 'out acknowledged #1', 'out #1', 'out resolved #1');
});

test('every alert that repeats made in Rootly is resolved', async () => {
  const { t, service } = await pagingThrough(startRootly, {
    steps: [{ send: { to: 'out' } }, { wait: '5m' }, { send: { to: 'out' } }],
  });
  await t.fire('disk');
  await t.advance('5m');
  expect(service.open()).toBe(2);
  await t.recover('disk');
  expect(service.open()).toBe(0);
  await t.expectPages('out #1', 'out #1', 'out resolved #1');
});
