import { expect, test } from 'vitest';
import { startWith } from './support.ts';

const payload = { summary: 'Disk full', source: 'db-1', severity: 'warning' };

async function start(settings, more) {
  const t = await startWith('pagerduty', { key: 'routing-secret', ...settings }, more);
  const routing_key = 'routing-secret';
  return Object.assign(t, {
    event: (event_action, rest) => t.post('/v2/enqueue', { routing_key, event_action, ...rest }),
    change: (fields, rest) => t.post('/v2/change/enqueue', { routing_key, payload: fields, ...rest }),
  });
}

test('trigger, acknowledge and resolve follow the dedup key', async () => {
  const t = await start();
  const reply = await t.event('trigger', { payload });
  expect(reply).toMatchObject({ status: 202, json: { status: 'success', message: 'Event processed' } });
  const { dedup_key } = reply.json;
  await t.expectPages('ada console #1');
  await t.event('acknowledge', { dedup_key });
  await t.event('trigger', { dedup_key, payload });
  expect(await t.group(1)).toMatchObject({ state: 'acknowledged', acknowledged_by: 'in', alerts_count: 2 });
  expect(JSON.stringify(await t.group(1))).not.toContain('routing-secret');
  await t.event('resolve', { dedup_key });
  for (const action of ['resolve', 'acknowledge'])
    expect((await t.event(action, { dedup_key: 'none' })).status).toBe(202);
  await t.event('trigger', { dedup_key, payload });
  expect(await t.seen()).toEqual(['resolved warning Disk full', 'firing warning Disk full']);
  await t.expectPages('ada console #2');
});

test('a bare acknowledge or resolve finds its alert in a group that a template chose', async () => {
  const t = await start({ templates: { grouping_id: '{{ payload.get("payload", {}).get("group", "other") }}' } });
  await t.event('trigger', { dedup_key: 'a', payload: { ...payload, group: 'db' } });
  await t.event('trigger', { dedup_key: 'b', payload });
  const states = async () => (await t.groups()).map(({ state }) => state);
  await t.event('acknowledge', { dedup_key: 'a' });
  expect(await states()).toEqual(['acknowledged', 'firing']);
  for (const dedup_key of ['a', 'never-sent']) await t.event('resolve', { dedup_key });
  expect(await states()).toEqual(['resolved', 'firing']);
  await t.expectPages('ada console #1', 'ada console #2');
});

test.each([
  ['page', {}, ["'event_action' must be one of trigger, acknowledge, resolve"]],
  ['resolve', {}, ["'dedup_key' is needed to resolve an alert"]],
  [
    'trigger',
    { payload: { severity: 'info' } },
    ["'payload.summary' is missing or blank", "'payload.source' is missing or blank"],
  ],
  ['trigger', { payload, routing_key: 'wrong' }, [expect.stringMatching(/No integration has this key/)]],
  ['trigger', { payload, routing_key: null }, [expect.stringMatching(/'routing_key' is missing/)]],
])('%s with %j is a 400 in PagerDuty’s words', async (action, rest, errors) => {
  const t = await start();
  const { status, json } = await t.event(action, rest);
  expect([status, json]).toEqual([400, { status: 'invalid event', message: 'Event object is invalid', errors }]);
  expect(await t.seen()).toEqual([]);
});

test('a change event pages nobody, and shows on groups opened within the hour', async () => {
  const t = await start();
  const links = [{ href: 'https://ci.example/7' }];
  expect(await t.change({ summary: 'Deploy 7', source: 'ci' }, { links })).toMatchObject({ status: 202 });
  expect((await t.change({})).status).toBe(400);
  expect(await t.seen()).toEqual([]);
  await t.advance('12m');
  await t.event('trigger', { payload });
  await t.advance('5m');
  await t.change({ summary: 'Roll back 7' });
  await t.advance('61m');
  await t.event('trigger', { payload });
  await t.change({ summary: 'Sent late', timestamp: '2026-01-04T00:00:00Z' });

  const changes = async (number) => (await t.timeline(number)).filter((text) => text.startsWith('change'));
  expect(await changes(1)).toEqual([
    'change 12m before it opened: Deploy 7 https://ci.example/7',
    'change 5m after it opened: Roll back 7',
  ]);
  expect(await changes(2)).toEqual([]);
  expect((await t.call('changes.list')).map(({ summary }) => summary)).toEqual([
    'Roll back 7',
    'Deploy 7',
    'Sent late',
  ]);
  await t.expectPages('ada console #1', 'ada console #2');
});

test('a change to one service stays off the groups of another', async () => {
  const t = await start();
  await t.change({ summary: 'Deploy shop', custom_details: { service: 'shop' } });
  for (const service of ['shop', 'mail'])
    await t.event('trigger', { payload: { ...payload, custom_details: { service } } });
  expect((await t.timeline(1)).join()).toContain('Deploy shop');
  expect((await t.timeline(2)).join()).not.toContain('Deploy shop');
  await t.expectPages('ada console #1', 'ada console #2');
});
