import { expect, test } from 'vitest';
import { startWith } from './support.ts';

async function start() {
  const t = await startWith('opsgenie');
  const genie = (method, path, body, key = 'k') =>
    t.request(method, `/v2/alerts${path}`, body, { authorization: `GenieKey ${key}` });
  const outcome = async ({ json }) => (await genie('GET', `/requests/${json.requestId}`)).json.data;
  return Object.assign(t, { genie, outcome });
}

test('an alias with a slash, a space and a question mark opens, counts, and closes', async () => {
  const t = await start();
  const alias = 'db/1 disk?';
  const at = (action) => `/${encodeURIComponent(alias)}/${action}?identifierType=alias`;
  const created = await t.genie('POST', '', { message: 'Disk', alias, priority: 'P1', tags: ['team:db', 'prod'] });
  expect(created).toMatchObject({ status: 202, json: { result: 'Request will be processed' } });
  expect(created.json.requestId).toMatch(/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
  await t.genie('POST', '', { message: 'Disk', alias, priority: 'P1', tags: ['team:db', 'prod'] });
  expect((await t.genie('PUT', at('message'), { message: 'Disk!' })).status).toBe(202);
  await t.genie('POST', at('acknowledge'), { note: 'looking' });
  const group = await t.group(1);
  expect(group).toMatchObject({ state: 'acknowledged', alerts_count: 2, labels: { team: 'db', tags: 'prod' } });
  expect(await t.timeline(1)).toContain('note by in: looking');
  expect(await t.outcome(created)).toMatchObject({ isSuccess: true, action: 'Create', alertId: group.id, alias });
  expect(await t.outcome(await t.genie('POST', at('close')))).toMatchObject({ success: true, action: 'Close' });
  expect(await t.seen()).toEqual(['resolved critical Disk']);
  await t.expectPages('ada console #1');
});

test('an alert with no alias closes by its id, its tiny id or the id of the request that made it', async () => {
  const t = await start();
  const replies = [];
  for (const message of ['a', 'b', 'c', 'd']) replies.push(await t.genie('POST', '', { message }));
  await t.genie('POST', `/${(await t.group(1)).id}/close`, {});
  await t.genie('POST', '/2/close?identifierType=tiny', {});
  await t.genie('POST', `/${replies[2].json.requestId}/close`, {});
  expect((await t.groups()).map(({ state }) => state)).toEqual(['resolved', 'resolved', 'resolved', 'firing']);
  expect(await t.pages()).toHaveLength(4);
});

test("closing an old id leaves the alias's next alert open, and a key reaches no other integration's", async () => {
  const t = await start();
  await t.apply({ integrations: [{ name: 'other', type: 'opsgenie', key: 'k2' }] });
  for (let round = 0; round < 2; round++) {
    await t.genie('POST', '', { message: 'Disk', alias: 'disk' });
    await t.genie('POST', '/1/close?identifierType=tiny');
  }
  await t.genie('POST', '/2/close?identifierType=tiny', {}, 'k2');
  expect(await t.seen()).toEqual(['resolved warning Disk', 'firing warning Disk']);
  await t.expectPages('ada console #1', 'ada console #2');
});

test("refusals and unknown alerts are answered as Opsgenie's clients expect", async () => {
  const t = await start();
  expect((await t.genie('POST', '', { message: 'x' }, 'wrong')).status).toBe(401);
  const { status, json } = await t.genie('POST', '', { priority: 'P9' });
  expect([status, Object.keys(json.errors)]).toEqual([422, ['message', 'priority']]);
  const closed = await t.genie('POST', '/nothing/close?identifierType=alias');
  expect(closed.status).toBe(202);
  expect(await t.outcome(closed)).toMatchObject({ success: false, status: 'Alert does not exist' });
  expect((await t.genie('GET', '/requests/00000000-0000-4000-8000-000000000001')).status).toBe(404);
  expect(await t.seen()).toEqual([]);
});

test('a request with no key is told where it goes', async () => {
  const t = await startWith('opsgenie');
  const { status, json } = await t.post('/v2/alerts?apiKey=k', { message: 'Disk full' });
  expect([status, json.message]).toEqual([401, expect.stringContaining('The Authorization header holds no key')]);
});

test('the calls that are not served get 404 and leave the alert open', async () => {
  const t = await start();
  await t.genie('POST', '', { message: 'Disk' });
  const { id } = await t.group(1);
  for (const [method, path] of [
    ['GET', '/v2/alerts'],
    ['GET', '/v2/alerts/count'],
    ['GET', `/v2/alerts/${id}`],
    ['DELETE', `/v2/alerts/${id}`],
    ['POST', `/v2/alerts/${id}/snooze`],
    ['GET', '/v2/heartbeats/nightly/ping'],
  ]) {
    expect((await t.request(method, path, undefined, { authorization: 'GenieKey k' })).status, path).toBe(404);
  }
  expect(await t.group(1)).toMatchObject({ state: 'firing' });
  await t.expectPages('ada console #1');
});
