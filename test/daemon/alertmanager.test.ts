import { expect, test } from 'vitest';
import { prometheus, startPrometheusIntegration as start } from '../support/prometheus.ts';

const other = { ...prometheus, name: 'other', key: 'other-key', chain: 'ben' };
const tokenOf = async (t, user) => (await t.call('tokens.create', { user })).token;

function silence(t, value, more = {}) {
  const matchers = [{ name: 'instance', value, isRegex: false }];
  return { matchers, startsAt: t.from('0s'), endsAt: t.from('1h'), createdBy: 'cho', comment: 'work', ...more };
}

test('a label such as http.status_code is accepted, and can be filtered and silenced', async () => {
  const t = await start();
  await t.mute('http.status_code="503"');
  await t.raise({ 'http.status_code': '503' });
  const { json } = await t.api('GET', `/alerts?filter=${encodeURIComponent('http.status_code=~"5.."')}`);
  expect(json).toMatchObject([{ labels: { 'http.status_code': '503' }, status: { state: 'suppressed' } }]);
});

test('sound alerts beside a bad one are kept, and the refusal shows on the integration', async () => {
  const t = await start();
  const answer = await t.api('POST', '/alerts', [{ labels: { alertname: 'A' } }, { labels: { code: 503 } }]);
  const message = 'Alert 2: labels.code must be text; put it in quotes. Kept 1 of 2.';
  expect([answer.status, answer.json]).toEqual([400, { code: 400, message }]);
  await t.expectPages('ada console #1');
  expect((await t.call('integrations.list'))[0].last_error.text).toBe(message);
  expect((await t.api('POST', '/alerts', Array(10_001).fill({}))).status).toBe(413);
});

test('a sender still on API v1 is told what to set, and the refusal shows on the integration', async () => {
  const t = await start();
  const headers = { authorization: `Bearer ${prometheus.key}` };
  expect((await t.post('/api/v1/alerts', [{ labels: { alertname: 'A' } }], headers)).status).toBe(400);
  expect((await t.call('integrations.list'))[0].last_error.text).toContain('api_version: v2');
});

test("a key sees and silences only its own integration's alerts; a token reaches all", async () => {
  const t = await start({}, { integrations: [other] });
  const token = await tokenOf(t, 'ada');
  const { silenceID } = (await t.api('POST', '/silences', silence(t, 'a'))).json;
  await t.raise({ instance: 'a' });
  await t.api('POST', '/alerts', [{ labels: { alertname: 'DiskFull', instance: 'a' } }], other.key);
  await t.fire('backup failed');
  await t.expectPages('ben console #2', 'ada console #3');

  const counts = (key) =>
    Promise.all(
      ['/alerts', '/alerts/groups', '/silences'].map(
        async (path) => (await t.api('GET', path, undefined, key)).json.length,
      ),
    );
  expect([await counts(prometheus.key), await counts(other.key), await counts(token)]).toEqual([
    [1, 1, 1],
    [1, 1, 0],
    [3, 3, 1],
  ]);
  for (const method of ['GET', 'DELETE']) {
    expect((await t.api(method, `/silence/${silenceID}`, undefined, other.key)).status).toBe(404);
  }
  expect((await t.api('POST', '/silences', silence(t, 'a', { id: silenceID }), other.key)).status).toBe(404);
  expect((await t.api('GET', '/receivers', undefined, other.key)).json).toEqual([{ name: 'ben' }]);

  await t.api('POST', '/silences', silence(t, 'a'), token);
  expect(await t.states()).toEqual(['silenced', 'silenced', 'firing']);
  await t.api('POST', '/alerts?integration=other', [{ labels: { alertname: 'ByHand' } }], token);
  await t.expectPages('ben console #4');
});

test('every route refuses a stranger and the key of another type, and a viewer changes nothing', async () => {
  const t = await start();
  await t.apply({ users: [{ name: 'vic', role: 'viewer' }] });
  const viewer = await tokenOf(t, 'vic');
  const reads = ['/alerts', '/alerts/groups', '/silences', '/silence/x', '/receivers', '/status'];
  const routes = [
    ...reads.map((path) => ['GET', path]),
    ['POST', '/alerts'],
    ['POST', '/silences'],
    ['DELETE', '/silence/x'],
  ];
  for (const [method, path] of routes) {
    const status = async (key) => (await t.api(method, path, undefined, key)).status;
    const got = [
      (await t.request(method, `/api/v2${path}`)).status,
      await status('wrong'),
      await status('scripts-key'),
    ];
    expect(got, `${method} ${path}`).toEqual([401, 401, 403]);
    expect((await status(viewer)) === 403, `${method} ${path}`).toBe(method !== 'GET');
  }
  const basic = { authorization: `Basic ${btoa(`anyone:${prometheus.key}`)}` };
  const { status, text } = await t.request('GET', '/api/v2/status', undefined, basic);
  expect([status, text.includes(prometheus.key)]).toEqual([200, false]);
});

test('an edit that replaces a silence does not page in between', async () => {
  const t = await start();
  const { silenceID: id } = (await t.api('POST', '/silences', silence(t, 'a'))).json;
  await t.raise({ instance: 'a' });
  const matchers = [{ name: 'instance', value: 'a|b', isRegex: true }];
  const { silenceID } = (await t.api('POST', '/silences', silence(t, 'a', { id, matchers }))).json;
  expect(silenceID).not.toBe(id);
  expect((await t.group(1)).muted_by).toMatchObject([{ id: silenceID, by: 'cho' }]);
  const refused = await t.api('POST', '/silences', silence(t, '', { id: silenceID }));
  expect([refused.status, await t.states()]).toEqual([400, ['silenced']]);
});

test('a recurring silence shows as its next window, and cannot be edited into a plain one', async () => {
  const t = await start();
  const { id } = await t.mute('instance="a"', { windows: ['tue 01:00-02:00'], timezone: 'UTC', integration: 'prom' });
  const shown = (await t.api('GET', `/silence/${id}`)).json;
  expect(shown).toMatchObject({ status: { state: 'pending' }, startsAt: '2026-01-06T01:00:00.000Z' });
  expect((await t.api('POST', '/silences', shown)).json).toContain('recurs');
});

test('a sender over its rate gets 503, since a 429 would not be tried again', async () => {
  const t = await start({ rate_limit: { requests: 1, per: '1m' } });
  await t.postAlerts();
  const { status, headers } = await t.api('POST', '/alerts', []);
  expect([status, headers.get('retry-after')]).toEqual([503, '60']);
});
