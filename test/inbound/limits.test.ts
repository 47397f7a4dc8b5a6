import fc from 'fast-check';
import { expect, test } from 'vitest';
import { receive } from '../../src/engine/alerts/ingest.ts';
import { nextCommit } from '../../src/store/turns.ts';
import { startWith } from './support.ts';

const rate_limit = { requests: 3, per: '1m' };
const alert = { alert_uid: 'a' };

test('an integration past its rate gets 429 until it may go on, shows that, and holds up no other', async () => {
  const t = await startWith('webhook', {}, { settings: { integration_rate_limit: rate_limit } });
  await t.apply({
    integrations: [{ name: 'roomy', type: 'webhook', key: 'k2', rate_limit: { requests: 9, per: '1m' } }],
  });
  for (let sent = 0; sent < 3; sent++) expect((await t.send(alert)).status).toBe(200);
  const refused = await t.send(alert);
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '20']);
  expect((await t.summary()).last_error.text).toMatch(/over its limit of 3 in 1m/);
  for (let sent = 0; sent < 9; sent++) expect((await t.post('/integrations/v1/webhook/k2', alert)).status).toBe(200);
  await t.advance('20s');
  expect([(await t.send(alert)).status, (await t.send(alert)).status]).toEqual([200, 429]);
  expect((await t.group(1)).alerts_count).toBe(4);
  await t.expectPages('ada console #1');
});

test.each([
  ['alertmanager', {}, 503],
  ['grafana_alerting', {}, 503],
  ['webhook', { 'user-agent': 'Alertmanager/0.25.0' }, 503],
  ['datadog', {}, 503],
  ['amazon_sns', {}, 503],
  ['webhook', { 'user-agent': 'Amazon Simple Notification Service Agent' }, 503],
  ['sentry', {}, 429],
])('a throttled %s sender with %j gets %i', async (type, headers, status) => {
  const t = await startWith(type, { rate_limit: { requests: 1, per: '1h' } });
  await t.send(alert, headers);
  const refused = await t.send(alert, headers);
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([status, '3600']);
  await t.expectPages('ada console #1');
});

test('through a transposer, the sender behind it decides between 429 and 503', async () => {
  const t = await startWith('firehydrant', { rate_limit: { requests: 1, per: '1h' } });
  await t.post('/v1/process/k', { summary: 'Disk full' });
  const statuses = [];
  for (const path of ['process', 'transpose/sentry', 'transpose/datadog', 'transpose/cloudwatch']) {
    statuses.push((await t.post(`/v1/${path}/k`, alert)).status);
  }
  expect(statuses).toEqual([429, 429, 503, 503]);
  await t.expectPages('ada console #1');
});

test('pings count against their integration too', async () => {
  const t = await startWith('healthchecks', { rate_limit: { requests: 1, per: '1h' } });
  const ping = async () => (await t.post('/ping/k/backup?create=1')).status;
  expect([await ping(), await ping()]).toEqual([201, 429]);
});

test("each token has its own rate, a request counts once, and the socket's owner has none", async () => {
  const t = await startWith('webhook', {}, { settings: { token_rate_limit: rate_limit } });
  const statuses = async (count) => {
    const { token } = await t.call('tokens.create', { user: 'ada' });
    const ask = () => t.request('GET', '/api/tocsin/v1/groups/count', undefined, { authorization: `Bearer ${token}` });
    const all = [];
    while (all.length < count) all.push((await ask()).status);
    return all;
  };
  expect(await statuses(4)).toEqual([200, 200, 200, 429]);
  expect(await statuses(1)).toEqual([200]);
  for (let asked = 0; asked < 4; asked++) await t.call('groups.count');
});

test("a quiet integration's alert is in the next commit, however long a noisy one's backlog", async () => {
  const t = await startWith('webhook');
  await t.apply({ integrations: [{ name: 'noisy', type: 'webhook' }] });
  const [quiet, noisy] = (await t.engine.view()).config.list('integrations');
  let stored = 0;
  const backlog = Array.from({ length: 3000 }, () => receive(t.engine, noisy, [alert]).then(() => stored++));
  await receive(t.engine, quiet, [alert]);
  expect(stored).toBeLessThanOrEqual(256);
  await Promise.all(backlog);
  expect((await t.group(1)).alerts_count).toBe(3000);
  await t.expectPages('ada console #2');
});

test('commits take every request once, each lane in order, and every waiting lane each time', () => {
  const runs = fc.array(fc.tuple(fc.nat(4), fc.integer({ min: 1, max: 700 }), fc.constantFrom(1, 64, 10_000)), {
    maxLength: 5,
  });
  const holds = (given) => {
    const all = given.flatMap(([lane, count, weight]) =>
      Array.from({ length: weight > 64 ? count % 9 : count }, () => ({ lane, weight })),
    );
    for (const [index, request] of all.entries()) request.index = index;
    const done = [];
    for (let waiting = all; waiting.length > 0; ) {
      const [taken, left] = nextCommit(waiting);
      expect(taken.length).toBeLessThanOrEqual(512);
      expect(new Set(taken.map(({ lane }) => lane))).toEqual(new Set(waiting.map(({ lane }) => lane)));
      done.push(...taken);
      waiting = left;
    }
    const byLane = (requests) => requests.toSorted((a, b) => a.lane - b.lane).map(({ index }) => index);
    expect(byLane(done)).toEqual(byLane(all));
  };
  fc.assert(fc.property(runs, holds), { seed: 6, numRuns: 50 });
});
