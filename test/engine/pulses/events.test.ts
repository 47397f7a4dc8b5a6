import { describe, expect, test } from 'vitest';
import { MOST_PULSES } from '../../../src/contract/pulses.ts';
import { createTracker } from '../../../src/sdk/index.ts';
import { watching } from './support.ts';

async function start(options = {}) {
  const t = await watching([{ name: 'shop', type: 'heron', key: 'heron_k' }], options);
  const post = (events) => t.post('/v1/events', { api_key: 'heron_k', events });
  const paid = (secondsAgo = 0, more = {}) => ({
    event: 'paid',
    timestamp: t.clock.now() / 1000 - secondsAgo,
    ...more,
  });
  /** An event a minute, ending now. */
  async function steadily(count, event = paid) {
    for (let n = 0; n < count; n++) {
      if (n > 0) await t.advance('1m');
      await post([event()]);
    }
  }
  return { t, post, paid, steadily };
}

test('a silent event pages with what was expected, and its recovery gives the downtime', async () => {
  const { t, post, paid, steadily } = await start();
  await steadily(10, () => paid(0, { service: 'pay', environment: 'Prod' }));
  await t.advance('149s');
  await t.expectPages();
  await t.advance('1s');
  await t.expectPages('ada console #1');
  expect(await t.group(1)).toMatchObject({
    title: 'paid is silent',
    labels: { event: 'paid', service: 'pay', environment: 'production', condition: 'silent' },
    message: expect.stringMatching(/^Last seen: 2m 30s before this alert .*\nExpected interval: about every 1m\n/),
  });
  const incident = { event_name: 'paid', service: 'pay', started_at: '2026-01-05T10:11:30.000Z' };
  const get = async (path) => (await t.request('GET', `${path}?api_key=heron_k`)).json;
  expect(await get('/v1/incidents/active')).toMatchObject([{ ...incident, resolved_at: null, duration: null }]);

  await t.advance('930s');
  await post([paid(0, { service: 'pay' })]);
  expect(await t.group(1)).toMatchObject({ state: 'resolved', message: expect.stringContaining('Downtime: 18m') });
  expect(await get('/v1/incidents/active')).toEqual([]);
  expect(await get('/v1/incidents')).toMatchObject([{ ...incident, duration: 930 }]);
});

test('two occurrences are not yet a cadence; three are', async () => {
  const { t, post, paid } = await start();
  await post([paid(60), paid(), ...[120, 60, 0].map((ago) => paid(ago, { service: 'thrice' }))]);
  await t.advance('1h');
  await t.expectPages('ada console #1');
  expect(await t.call('pulses.list')).toMatchObject([{ service: 'thrice', status: 'down' }, { status: 'learning' }]);
  await expect(t.pulse('paid')).rejects.toThrow('Several pulses are named "paid"');
  await t.call('pulses.forget', { name: 'paid', service: 'thrice' });
  expect(await t.stateOf(1)).toBe('resolved');
  expect((await t.pulse('paid')).service).toBe('app');
});

describe("the sender's times", () => {
  test('a batch sent again, or held up on its way, ends no outage', async () => {
    const { t, post, paid } = await start();
    const batch = [0, 120, 60, 180].map((ago) => paid(ago));
    await Promise.all([post(batch), post(batch)]);
    await t.advance('1h');
    await t.expectPages('ada console #1');
    await post(batch);
    await post([paid(3540)]);
    expect(await t.pulse('paid')).toMatchObject({ status: 'down', count: 5 });
  });

  test.each([3 * 3600, -3 * 3600])('a clock %i seconds behind ours neither pages nor hides a silence', async (lag) => {
    const { t, paid, steadily } = await start();
    await steadily(10, () => paid(lag));
    await t.expectPages();
    await t.advance('150s');
    await t.expectPages('ada console #1');
  });

  test('history that ended long ago alerts once the backlog has had time to arrive', async () => {
    const { t, post, paid } = await start();
    for (let ago = 1800; ago >= 1200; ago -= 60) await post([paid(ago)]);
    await t.expectPages();
    await t.advance('10s');
    await t.expectPages('ada console #1');
  });
});

describe("the daemon's downtime", () => {
  test('is no silence, and no part of the cadence', async () => {
    const { t, post, paid, steadily } = await start();
    await steadily(10);
    await t.restart('120s');
    await t.advance('30s');
    await post([paid()]);
    await t.restart('5h');
    await t.advance('149s');
    await t.expectPages();
    await t.advance('1s');
    await t.expectPages('ada console #1');
  });

  test('restart after restart does not hide a dead event', async () => {
    const { t, steadily } = await start();
    await steadily(10);
    for (let n = 0; n < 5; n++) {
      await t.advance('59s');
      await t.restart('5s');
    }
    await t.expectPages('ada console #1');
  });
});

describe('/v1/events', () => {
  test('keeps the good events of a batch and names the others', async () => {
    const { t, post } = await start();
    const reply = await post([
      { event_name: 'a', timestamp: '2026-01-05T09:00:00Z' },
      7,
      { service: 'x' },
      { event: 'b\x1b[2J' },
    ]);
    expect(reply.json).toMatchObject({ status: 'stored', count: 2, skipped: [{ index: 1 }, { index: 2 }] });
    expect((await t.call('pulses.list')).map(({ name, last_seen_at }) => [name, last_seen_at])).toEqual([
      ['a', '2026-01-05T09:00:00.000Z'],
      ['b', '2026-01-05T10:00:00.000Z'],
    ]);
  });

  test('refuses a wrong key, no events and too many', async () => {
    const { t, post } = await start();
    expect((await t.post('/v1/events', { api_key: 'other', events: [] })).status).toBe(403);
    expect((await post('paid')).status).toBe(400);
    expect((await post(Array(10_001).fill({ event: 'paid' }))).status).toBe(413);
  });

  test('takes no new pulse past the limit, and still those it has', async () => {
    const { post } = await start();
    await post(Array.from({ length: MOST_PULSES }, (_, n) => ({ event: `order.${n}` })));
    expect((await post([{ event: 'another' }, { event: 'order.1' }])).json).toMatchObject({
      count: 1,
      skipped: [{ index: 0, reason: expect.stringContaining('already has') }],
    });
  });

  test('takes what the SDK sends', async () => {
    const { t } = await start({ at: new Date().toISOString() });
    const tracker = createTracker({ url: t.url, key: 'heron_k', service: 'pay' });
    tracker.track('paid', { amount: 5 });
    await tracker.flush(30_000);
    expect(await t.pulse('paid')).toMatchObject({ service: 'pay', recent: [{ body: '{"amount":5}' }] });
  });
});
