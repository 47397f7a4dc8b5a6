import { expect, test } from 'vitest';
import { alertmanagerPath, firing, notification, resolved } from '../../support/alertmanager.ts';
import { startPaging } from '../../support/paging.ts';
import { startTocsin } from '../../support/tocsin.ts';

const byWarning = { routes: [{ match: 'severity="warning"', chain: 'ben' }] };

test('two identical POSTs at the same moment make one group and one page', async () => {
  const t = await startPaging();
  await Promise.all([t.fire('x'), t.fire('x')]);
  expect(await t.groups()).toMatchObject([{ number: 1, alerts_count: 2, firing_count: 1 }]);
  await t.expectPages('ada console #1');
});

test('a recovery that takes the default route closes the alert on the route it is on', async () => {
  const t = await startPaging({ routes: [{ jinja: '{{ payload.severity == "warning" }}', chain: 'ben' }] });
  await t.fire('x', { severity: 'warning' });
  await t.recover('x');
  expect(await t.states()).toEqual(['resolved']);
  await t.expectPages('ben console #1');
});

test('an open alert that turns critical and takes another route pages that route; one recovery ends both', async () => {
  const t = await startPaging(byWarning);
  await t.fire('x', { severity: 'warning' });
  await t.fire('x', { severity: 'critical' });
  await t.expectPages('ben console #1', 'ada console #2');
  await t.recover('x');
  expect(await t.states()).toEqual(['resolved', 'resolved']);
});

test.each(['acknowledge', 'silence'])(
  'a critical alert pages again after %s, and outlasts the warning',
  async (verb) => {
    const t = await startPaging();
    await t.notify(firing('a'));
    await t.act(verb, 1);
    await t.expectPages('ada console #1');
    await t.notify(firing('a'), firing('b', 'critical'));
    await t.expectPages('ada console #1');
    await t.notify(resolved('a'), firing('b', 'critical'));
    expect(await t.groups()).toMatchObject([
      { state: 'firing', severity: 'critical', firing_count: 1, alerts_count: 2 },
    ]);
  },
);

test('severity is the highest among firing alerts, and falling pages nobody', async () => {
  const t = await startPaging();
  await t.notify(firing('a'), firing('b', 'critical'));
  await t.notify(firing('a'), resolved('b', 'critical'));
  expect(await t.groups()).toMatchObject([{ severity: 'warning' }]);
  await t.expectPages('ada console #1');
});

test("a match route holds if any one firing alert's labels satisfy all of it", async () => {
  const t = await startPaging({ routes: [{ match: 'severity="critical", instance="a"', chain: 'ben' }] });
  await t.notify(firing('a'), firing('b', 'critical'), resolved('a', 'critical'));
  await t.expectPages('ada console #1');
  await t.notify(firing('c'), firing('a', 'critical', { startsAt: '2026-01-05T09:45:00Z' }));
  await t.expectPages('ben console #2');
});

test('a regex route searches the payload as Python writes JSON, and reordering routes splits no group', async () => {
  const routes = [{ regex: '"team": "db"', chain: 'ben' }, { match: 'never="so"' }];
  const t = await startPaging({ routes });
  await t.fire('x', { team: 'db' });
  await t.apply({ integrations: [{ name: 'scripts', type: 'formatted_webhook', routes: routes.toReversed() }] });
  await t.fire('x', { team: 'db' });
  await t.expectPages('ben console #1');
});

test('plain webhook groups on alert_uid, and on the whole payload without one', async () => {
  const t = await startTocsin({ integrations: [{ name: 'plain', type: 'webhook', key: 'k' }] });
  const bodies = [{ alert_uid: 1, state: 'alerting' }, { alert_uid: 1, state: 'OK' }, { n: 1 }, { n: 1 }, [2]];
  for (const body of bodies) await t.post('/integrations/v1/webhook/k/', body);
  const groups = await t.groups();
  expect(groups.map(({ state, alerts_count }) => `${state} ${alerts_count}`)).toEqual([
    'resolved 1',
    'firing 2',
    'firing 1',
  ]);
});

test('a firing alert whose end is in year 1 is open, with no such date and no negative age', async () => {
  const t = await startPaging({ chain: undefined });
  await t.notify(
    firing('a', 'warning', { startsAt: '0001-01-01T00:00:00Z' }),
    firing('b', 'warning', { startsAt: '2030-01-01T00:00:00Z' }),
  );
  const arrived = { status: 'firing', starts_at: '2026-01-05T10:00:00.000Z', ends_at: null };
  expect(await t.group(1)).toMatchObject({ state: 'firing', alerts: [arrived, arrived] });
});

test('a group holding A firing and B resolved, sent twice, has A open once and B closed once', async () => {
  const t = await startPaging();
  await t.notify(firing('a'), resolved('b'));
  await t.notify(firing('a'), resolved('b'));
  const { alerts } = await t.group(1);
  expect(alerts.map(({ labels, status, count }) => `${labels.instance} ${status} ${count}`)).toEqual([
    'a firing 1',
    'b resolved 1',
  ]);
  await t.expectPages('ada console #1');
});

test('an alert left out of a message is not thereby resolved, unless the list was cut short', async () => {
  const t = await startPaging({ chain: undefined });
  await t.notify(firing('a'), firing('b'), firing('c'));
  await t.notify(resolved('a'));
  expect(await t.states()).toEqual(['firing']);
  await t.post(alertmanagerPath, { ...notification(resolved('b')), truncatedAlerts: 1 });
  expect(await t.states()).toEqual(['resolved']);
});

test("order is judged by the sender's times: a late firing does not reopen, a late recovery does not close", async () => {
  const t = await startPaging();
  await t.notify(resolved('a'));
  await t.notify(firing('a'));
  expect(await t.states()).toEqual(['resolved']);
  await t.expectPages();

  await t.notify(firing('a', 'warning', { startsAt: '2026-01-05T09:40:00Z' }));
  await t.notify(resolved('a'));
  expect(await t.states()).toEqual(['resolved', 'firing']);
  expect((await t.timeline(2)).at(-1)).toMatch(/ignored a late "resolved"/);
  await t.expectPages('ada console #2');
});

test('an alert that Alertmanager brings back with its old start, minutes after ending it, pages', async () => {
  const t = await startPaging();
  await t.notify(firing('a'));
  await t.notify(resolved('a'));
  await t.advance('5m');
  await t.notify(firing('a'));
  await t.expectPages('ada console #1', 'ada console #2');
});

test('a recovery of something unknown opens nothing', async () => {
  const t = await startPaging();
  await t.recover('never fired');
  expect(await t.groups()).toEqual([]);
});
