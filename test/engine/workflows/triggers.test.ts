import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { nextTick, schedule } from '../../../src/engine/workflows/triggers/schedule.ts';
import { startWorkflows } from '../../support/workflows.ts';

function ticks(written, since, count) {
  const table = schedule.fields.parse(written);
  let at = Date.parse(since);
  return Array.from({ length: count }, () => {
    at = nextTick(table, Date.parse(since), at);
    return new Date(at).toISOString().slice(5, 16);
  });
}

describe('schedules', () => {
  const nine = { type: 'days', hour: 9 };
  test.each([
    [{ ...nine, timezone: 'America/New_York' }, '2026-01-10T00:00Z', ['01-10T14:00']],
    [{ ...nine, timezone: 'America/New_York' }, '2026-07-10T00:00Z', ['07-10T13:00']],
    [{ ...nine, timezone: '-5' }, '2026-07-10T00:00Z', ['07-10T14:00']],
    [{ ...nine, timezone: 5.5, daysInterval: 3 }, '2026-07-10T04:00Z', ['07-11T03:30', '07-14T03:30']],
    [{ type: 'months', dayOfMonth: 31 }, '2026-02-01T00:00Z', ['02-28T00:00', '03-31T00:00', '04-30T00:00']],
    [{ type: 'months', dayOfMonth: 15 }, '2026-01-31T12:00Z', ['02-15T00:00']],
    [
      { type: 'weeks', weekDays: ['wednesday', 'monday'] },
      '2026-01-04T12:00Z',
      ['01-05T00:00', '01-07T00:00', '01-12T00:00'],
    ],
    [{ type: 'weeks', weekDays: ['friday'], weeksInterval: 2 }, '2026-01-05T12:00Z', ['01-09T00:00', '01-23T00:00']],
    [{ type: 'days', hour: 14, minute: 30 }, '2026-01-05T10:00Z', ['01-05T14:30']],
    [{ type: 'hours', hoursInterval: 5, minute: 15 }, '2026-01-05T10:20Z', ['01-05T11:15', '01-05T16:15']],
    [{ type: 'minutes', minutesInterval: 7 }, '2026-01-05T10:55:30Z', ['01-05T11:02', '01-05T11:09']],
    [{ type: 'cron', cronExpression: '0 30 14 * * MON-FRI', timezone: '1' }, '2026-01-09T14:00Z', ['01-12T13:30']],
    [
      { type: 'cron', cronExpression: '30 2 * * *', timezone: 'Europe/Berlin' },
      '2026-10-24T12:00Z',
      ['10-25T00:30', '10-26T01:30'],
    ],
  ])('%j from %s', (written, since, expected) => expect(ticks(written, since, expected.length)).toEqual(expected));

  test('asking at any moment gives the same times as following them one by one', () => {
    const written = fc.record({
      type: fc.constantFrom('days', 'weeks', 'months', 'hours'),
      timezone: fc.constantFrom('Europe/Berlin', 'America/Santiago', 'Australia/Lord_Howe', '-9.5'),
      ...Object.fromEntries(
        ['days', 'weeks', 'months', 'hours'].map((unit) => [`${unit}Interval`, fc.integer({ min: 1, max: 9 })]),
      ),
      hour: fc.nat(3),
      dayOfMonth: fc.integer({ min: 27, max: 31 }),
      weekDays: fc.constant(['sunday', 'tuesday']),
    });
    const property = fc.property(
      written,
      fc.integer({ min: 1.76e12, max: 1.8e12 }),
      fc.double({ min: 0, max: 0.99, noNaN: true }),
      (each, since, part) => {
        const table = schedule.fields.parse(each);
        for (let [at, count] = [since, 0]; count < 6; count++) {
          const next = nextTick(table, since, at);
          expect(next).toBeGreaterThan(at);
          expect(nextTick(table, since, Math.floor(at + (next - at) * part))).toBe(next);
          at = next;
        }
      },
    );
    fc.assert(property, { seed: 3, numRuns: 40 });
  });

  test('a new version keeps the rhythm, an outage makes one run, and a pause none', async () => {
    const t = await startWorkflows();
    const tick = [
      'schedule',
      { type: 'minutes', minutesInterval: 10, customName: 'at {{ root().data.calendar.minute }}' },
    ];
    await t.publish({ tick });
    await t.advance('7m');
    await t.publish({ tick, more: ['noop'] }, ['tick > more']);
    await t.advance('3m');
    await t.restart('1h');
    await t.call('canvases.pause', { name: 'flow' });
    await t.advance('1h');
    expect((await t.runs()).map(({ title }) => title)).toEqual(['at 10', 'at 20']);
  });
});

describe('webhooks', () => {
  const body = '{"n": 1}';
  const hmac = (secret) => createHmac('sha256', secret).update(body).digest('hex');
  test.each([
    ['signature', 403, (secret) => ({ 'x-signature-256': `sha256=${hmac(secret)}` })],
    ['bearer', 401, (secret) => ({ authorization: `Bearer ${secret}` })],
    ['header_token', 401, (secret) => ({ 'x-webhook-token': secret })],
  ])('%s is checked, never stored, and can be reset', async (authentication, refused, proof) => {
    const t = await startWorkflows();
    await t.publish({ hook: ['webhook', { authentication }] });
    const [{ url, secret }] = await t.call('canvases.webhooks', { name: 'flow' });
    const post = async (headers) => (await t.post(new URL(url).pathname, body, { 'x-event': 'go', ...headers })).status;
    expect([await post({}), await post(proof('wrong')), await post(proof(secret))]).toEqual([refused, refused, 200]);
    const run = await t.run(1);
    expect(run.items[0].payloads[0].data).toMatchObject({ body: { n: 1 }, headers: { 'X-Event': ['go'] } });
    expect(JSON.stringify(run)).not.toContain(secret);
    const [reset] = await t.call('canvases.webhooks', { name: 'flow', reset: true });
    expect([await post(proof(secret)), await post(proof(reset.secret))]).toEqual([refused, 200]);
  });

  test('with nothing more, the address is the secret; a body is bounded and must be what it claims', async () => {
    const t = await startWorkflows();
    await t.publish({ hook: ['webhook', { authentication: 'none' }] });
    const [{ url }] = await t.call('canvases.webhooks', { name: 'flow' });
    const post = async (text) => (await t.post(new URL(url).pathname, text)).status;
    expect([await post('plain words'), await post('{"cut": '), await post('x'.repeat(600_000))]).toEqual([
      200, 400, 413,
    ]);
    await expect(t.call('canvases.webhooks', { name: 'flow' }, 'ada')).rejects.toThrow('admin');
    await t.call('canvases.webhooks', { name: 'flow', reset: true });
    expect(await post('{}')).toBe(404);
  });
});

test('a manual trigger checks its parameters', async () => {
  const t = await startWorkflows();
  const parameters = [
    { name: 'count', type: 'number', defaultNumber: 1 },
    { name: 'zone', type: 'select', options: [{ label: 'EU', value: 'eu' }, 'us'] },
  ];
  const payload = { count: '{{ parameters.count }}', where: 'in {{ parameters.zone }}' };
  await t.publish({ go: ['start', { templates: [{ name: 'scale', payload, parameters }] }] });
  await expect(t.start()).rejects.toThrow('zone has no default');
  await expect(t.start({ zone: 'ap' })).rejects.toThrow('eu, us');
  await expect(t.start({ zone: 'eu', count: 'many' })).rejects.toThrow('takes a number');
  expect((await t.item(await t.start({ zone: 'eu', count: '3' }), 'go')).payloads[0].data).toEqual({
    count: 3,
    where: 'in eu',
  });
});
