import { expect, test } from 'vitest';
import { readPagerDuty } from '../../src/importers/pagerduty/index.ts';
import { PAGERDUTY_TOKEN, pagerDutyApi } from '../support/services/pagerduty-api.ts';
import { startTocsin } from '../support/tocsin.ts';
import { importing, named, onCall, results, said } from './importing.ts';
import { account, layer, person, ref, restriction, scheduleRoutes } from './pagerduty-account.ts';

async function setUp(routes, config = {}) {
  const [t, api] = [await startTocsin(config), await pagerDutyApi(routes)];
  const waits = [];
  const run = ({ token = PAGERDUTY_TOKEN, ...choices } = {}) =>
    importing(t, (draft) => readPagerDuty(draft, { url: api.url, token, wait: async (ms) => waits.push(ms) }), choices);
  return { t, api, waits, run };
}

const people = { '/users': ['A', 'B', 'C'].map((id) => person(id)) };
const find = (list, name) => list.find((each) => each.name === name);

test('an account comes over whole through pages and 429s, and a later run changes nothing', async () => {
  const { t, api, waits, run } = await setUp(account());
  const empty = await t.call('config.export');
  const rehearsed = await run({ apply: false });
  expect(await t.call('config.export')).toEqual(empty);

  const report = await run();
  const { users, teams, chains, schedules, integrations } = report.config;
  expect(report.imported).toEqual(rehearsed.imported);
  expect(report.addresses[0]).toEqual(rehearsed.addresses[0]);
  expect(results(report)).toEqual({ Primary: 'identical' });
  expect(users.map(({ role }) => role)).toEqual(['admin', 'editor', 'receiver', 'viewer']);
  expect(users[0]).toMatchObject({
    contacts: { phone: '+15555550101' },
    notify: { default: ['email'], important: ['push', { wait: '2m' }, 'sms', { wait: '3m' }, 'call'] },
  });
  expect(users[1]).toMatchObject({
    contacts: { phone: '+447700900123' },
    notify: { default: [{ wait: '30m' }, 'call'] },
  });
  expect(teams).toEqual([{ name: 'Platform', members: ['a', 'b', 'c'] }]);
  expect(schedules[0].layers).toMatchObject([
    { every: '12h' },
    { only: ['tue,wed 22:00-06:00', 'fri 17:00-mon 09:00'] },
  ]);
  expect(find(chains, 'Ops').steps).toEqual([
    { notify: { schedule: 'Primary', important: true } },
    { wait: '10m' },
    { notify: { round_robin: ['b', 'c'], important: true } },
    { wait: '1h30m' },
    { notify: { users: ['a'], important: true } },
    { wait: '5m' },
    { repeat: { times: 2 } },
  ]);
  expect(find(chains, 'Ops (E2)').steps).toEqual([{ notify: { round_robin: ['c'], important: true } }]);
  expect(integrations.map(({ type, key }) => `${type} ${key}`)).toEqual([
    'pagerduty checkout-key',
    'inbound_email checkout',
    'pagerduty reports-key',
  ]);
  for (const words of [
    '+15555550102: one number',
    '5555550109: PagerDuty has it blocked',
    '"GONE"',
    'Legacy: it is dis',
  ]) {
    expect(said(report.skipped)).toContain(words);
  }
  expect(new Set(waits)).toEqual(new Set([7000, 1000]));
  expect(new Set(api.requests.map(({ method }) => method))).toEqual(new Set(['GET']));

  // By then the override is over, and PagerDuty no longer lists it.
  expect(await run({ sync: true, now: Date.parse('2026-01-09T00:00Z') })).toMatchObject({
    imported: [],
    conflicts: [],
  });
});

test('senders keep their routing keys, and urgency picks the chain', async () => {
  const { t, run } = await setUp(account());
  await run();
  const chainFor = async (routing_key, severity) => {
    const payload = { summary: 'Slow', source: 'web', severity };
    await t.request('POST', '/v2/enqueue', { routing_key, event_action: 'trigger', payload });
    const [{ number, chain }] = (await t.call('groups.list', { integration: (await keyed(routing_key)).name })).groups;
    await t.call('groups.resolve', { numbers: [number] });
    return chain;
  };
  const keyed = async (key) => (await t.call('integrations.list')).find((each) => each.key === key);
  expect(await chainFor('checkout-key', 'error')).toBe('Ops');
  expect(await chainFor('checkout-key', 'warning')).toBe('Ops (low urgency)');
  expect(await chainFor('reports-key', 'info')).toBe('Reports (outside support hours)');
  await t.advanceTo('2026-01-06T00:00:00Z');
  expect(await chainFor('reports-key', 'info')).toBe('Ops');
  expect(await t.pages()).toHaveLength(4);
});

test('a Chicago schedule restricted from 09:00, listed for Los Angeles as 07:00, imports as 09:00', async () => {
  const from = (time) => ({
    id: 'S',
    name: 'Days',
    time_zone: 'America/Chicago',
    schedule_layers: [layer(['A'], '2025-06-02T09:00:00-05:00', 24, { restrictions: [restriction(time, 8)] })],
  });
  const { run } = await setUp({
    ...people,
    '/schedules': [from('07:00')],
    '/schedules/S': ({ time_zone }) => from(time_zone === 'America/Chicago' ? '09:00' : '07:00'),
  });
  const report = await run();
  expect(report.config.schedules[0].layers[0].only).toEqual(['09:00-17:00']);
  expect(results(report)).toEqual({ Days: 'unproven' });
});

test.each(['2026-01-05T10:00:00Z', '2026-01-10T23:59:00Z'])(
  'the virtual start decides the turn, and an ended layer covers nothing (run at %s)',
  async (at) => {
    const schedule_layers = [
      layer(['A'], '2024-01-01T00:00:00Z', 168, { end: '2025-03-01T00:00:00Z' }),
      layer(['A', 'B', 'C'], '2025-12-22T10:00:00Z', 168, { start: '2026-01-02T15:00:00Z' }),
    ];
    const { t, run } = await setUp({
      ...people,
      ...scheduleRoutes({ id: 'S', name: 'W', time_zone: 'UTC', schedule_layers }),
    });
    const report = await run({ now: Date.parse(at) });
    expect(await onCall(t, 'W', at)).toEqual(['c']);
    expect(report.config.schedules[0].layers).toHaveLength(1);
    expect(said(report.skipped)).toContain('ended on 2025-03-01');
  },
);

test('the proof settles what PagerDuty leaves open, names the first difference, and can take the shifts', async () => {
  const base = { time_zone: 'Europe/Berlin', schedule_layers: [layer(['A', 'B'], '2026-01-01T08:00:00+01:00', 12)] };
  const hidden = [{ start: '2026-02-03T10:00:00Z', end: '2026-02-03T11:00:00Z', user: ref('C') }];
  const { t, run } = await setUp({
    ...people,
    ...scheduleRoutes(
      { ...base, id: 'S1', name: 'Elapsed', how: { elapsed: true } },
      { ...base, id: 'S2', name: 'Odd', how: { hidden } },
    ),
  });
  const first = await run();
  expect(results(first)).toEqual({ Elapsed: 'identical', Odd: 'differs' });
  expect(first.config.schedules[0].layers[0].timezone).toBe('UTC');
  expect(first.proofs[1].difference).toEqual({ at: '2026-02-03T10:00:00.000Z', source: ['c'], tocsin: ['a'] });

  const again = { sync: true, asIs: true, only: ['S2'] };
  expect((await run(again)).proofs).toMatchObject([{ result: 'identical', as_is: true }]);
  expect(await onCall(t, 'Odd', '2026-02-03T10:30:00Z')).toEqual(['c']);
  expect(await onCall(t, 'Odd', '2026-08-01T12:00')).toEqual(['a']);
  expect((await run({ ...again, now: t.clock.now() + 3_600_000 })).imported).toEqual([]);
});

test('a shift-based schedule becomes layers, or fixed shifts where no layer says its rule', async () => {
  const event = (recurrence) => ({
    name: 'Days',
    start_time: { date_time: '2026-01-05T09:00:00Z', time_zone: 'UTC' },
    end_time: { date_time: '2026-01-05T17:00:00Z', time_zone: 'UTC' },
    effective_until: '2026-01-13T00:00:00Z',
    recurrence: [recurrence],
    assignment_strategy: { shifts_per_member: 2, members: [{ user_id: 'A' }, { user_id: 'B' }] },
  });
  const shift = (day, user_id, type = 'schedule_rotation') => ({
    start_time: `2026-01-${day}T09:00:00Z`,
    end_time: `2026-01-${day}T17:00:00Z`,
    member: { user_id },
    source: { type },
  });
  const shifts = [shift('05', 'A'), shift('06'), shift('07', 'C', 'override'), shift('09', 'B'), shift('12', 'B')];
  const schedule = (id, rule) => ({
    id,
    rotations: [{ events: [event(rule)] }],
    final_schedule: { computed_shift_assignments: shifts },
  });
  const { run } = await setUp({
    ...people,
    '/v3/schedules': [ref('X', 'schedule_v3'), ref('Y', 'schedule_v3')],
    '/v3/schedules/X': schedule('X', 'RRULE:FREQ=WEEKLY;BYDAY=MO,WE,FR'),
    '/v3/schedules/Y': schedule('Y', 'RRULE:FREQ=MONTHLY;BYDAY=1MO'),
  });
  const { proofs, config } = await run();
  expect(proofs.map(({ result, as_is }) => [result, as_is])).toEqual([
    ['identical', undefined],
    ['identical', true],
  ]);
  expect(config.schedules[0]).toMatchObject({
    layers: [{ rotate: ['a', 'b'], every: '2d', by_day: ['mon', 'wed', 'fri'], duration: '8h' }],
    overrides: [{ user: 'c', from: '2026-01-07T09:00' }],
  });
});

test('people match by email; what is here stays without --sync, and keeps its own settings with it', async () => {
  const { t, run } = await setUp(account(), {
    users: [
      { name: 'ada', email: 'a@EXAMPLE.com', contacts: { ntfy: 'ada-pager' } },
      { name: 'b', email: 'someone-else@example.com' },
      { name: 'owner', email: 'c@example.com', role: 'admin' },
    ],
    schedules: [{ name: 'Primary', layers: [{ rotate: ['b'] }], notices: { before: ['1h'] } }],
  });
  const first = await run();
  expect(named(first.conflicts)).toEqual(['users/ada', 'schedules/Primary']);
  expect(results(first)).toEqual({ Primary: 'differs' });
  expect(first.config.teams[0].members).toEqual(['ada', 'b@example.com', 'owner']);
  expect(await onCall(t, 'Primary')).toEqual(['b']);

  const second = await run({ sync: true });
  expect(named(second.imported)).toEqual(['users/ada', 'schedules/Primary']);
  const { users, schedules } = await t.call('config.export');
  expect(find(users, 'ada').contacts).toEqual({ ntfy: 'ada-pager', phone: '+15555550101' });
  expect(find(users, 'owner').role).toBe('admin');
  expect(schedules[0].notices).toEqual({ before: ['1h'] });
});

test('a scope brings what it needs and no more', async () => {
  const { api, run } = await setUp(account());
  expect(named((await run({ only: ['E2'], apply: false })).imported)).toEqual(['users/c', 'chains/Ops (E2)']);
  const without = await run({ only: ['E1'], exclude: ['S1'], apply: false });
  expect(without.config.schedules).toBeUndefined();
  expect(said(without.skipped)).toContain('"S1"');
  expect(api.requests.filter(({ path }) => path.includes('S1'))).toEqual([]);
  await expect(run({ only: ['E9'] })).rejects.toThrow('Nothing has the id or name "E9"');
});

test('a failure midway changes nothing, and a plan without teams is no failure', async () => {
  const routes = account();
  const { t, run } = await setUp(routes);
  const before = await t.call('config.export');
  await expect(run({ token: 'wrong' })).rejects.toThrow(/refused \/users \(401\); check the token/);
  routes['/teams/T1/members'] = 503;
  await expect(run()).rejects.toThrow(/Cannot read \/teams\/T1\/members .*Nothing was changed/);
  routes['/teams'] = [{ name: 'no id' }];
  await expect(run()).rejects.toThrow('teams[0].id: is missing');
  expect(await t.call('config.export')).toEqual(before);
  routes['/teams'] = 402;
  expect(said((await run()).skipped)).toContain('teams: PagerDuty answers 402');
});
