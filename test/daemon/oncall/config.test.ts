import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onCallShiftOf, shiftConfigOf } from '../../../src/contract/oncall/shifts.ts';
import { durationOf, secondsOf } from '../../../src/contract/oncall/wire.ts';
import { scheduleConfig } from '../../../src/contract/schedules/config.ts';
import { startOnCall } from '../../support/oncall-api.ts';
import { scripts } from '../../support/tocsin.ts';

const idsOf = (items) => items.map(({ id }) => id);
const primary = {
  name: 'primary',
  layers: [
    { rotate: ['ada', 'ben', 'cho'], every: '1d', start: '2026-01-04T09:00' },
    { rotate: ['ben', 'cho'], every: '1w', start: '2026-01-05T09:00', only: ['sat,sun'] },
  ],
};

test('routes from a file keep their ids and their open groups through edits and moves', async () => {
  const routes = [{ regex: 'disk' }, { match: 'team="db"' }];
  const { t, api, ids } = await startOnCall({ integrations: [{ ...scripts, routes }] });
  await t.fire('disk');
  const before = await api.list(`routes?integration_id=${ids.scripts}`);
  expect(before).toMatchObject([{ routing_type: 'regex' }, { routing_type: 'match' }, { is_the_last_route: true }]);
  const added = await api.create('routes', { integration_id: ids.scripts, routing_regex: 'cpu', position: 0 });
  await api.put(`routes/${before[0].id}`, { routing_regex: 'dis[kc]', position: -1 });
  expect(idsOf(await api.list('routes'))).toEqual([added.id, before[1].id, before[0].id, before[2].id]);
  await t.fire('disk');
  expect(await api.list(`alert_groups?route_id=${before[0].id}`)).toMatchObject([{ alerts_count: 2 }]);
  expect(await api.send('DELETE', `routes/${before[2].id}`)).toMatchObject({ status: 400 });
});

test('an edit keeps what OnCall has no field for, and a round robin keeps its turn', async () => {
  const steps = [
    { notify: { round_robin: ['cho', 'ben', 'ada'] } },
    { notify: { schedule: 'primary', hold: true } },
    { during: { windows: ['mon-fri 09:00-17:00'], timezone: 'Europe/Berlin' } },
    { repeat: { times: 2, from: 2 } },
  ];
  const { t, api, ids } = await startOnCall({ schedules: [primary], chains: [{ name: 'main', steps }] });
  const policies = await api.list('escalation_policies');
  expect(await api.post(`escalation_policies/${policies[0].id}/advance_round_robin`)).toMatchObject({
    previous_user: { username: 'cho' },
    next_user: { username: 'ben' },
  });
  await api.put(`escalation_policies/${policies[1].id}`, { important: true });
  await api.put(`escalation_policies/${policies[2].id}`, { position: 0 });
  const { chains } = await t.call('config.export');
  expect(chains[0].steps).toMatchObject([
    steps[2],
    steps[0],
    { notify: { schedule: 'primary', hold: true, important: true } },
    { repeat: { times: 2, from: chains[0].steps[2].id } },
  ]);
  expect((await api.get(`escalation_chains/${ids.main}/current_oncall`)).users).toMatchObject([{ username: 'ben' }]);

  const [, weekend] = await api.list('on_call_shifts');
  expect(weekend).toMatchObject({ level: 1, duration: 604_800, schedule: ids.primary });
  await api.put(`on_call_shifts/${weekend.id}`, { rolling_users: [[ids.ada], [ids.cho]] });
  const [, layer] = (await t.call('config.export')).schedules[0].layers;
  expect(layer).toEqual({ ...primary.layers[1], id: weekend.id.slice(1), level: 1, rotate: ['ada', 'cho'] });
});

test('a field that was only read back gives way once the config changes', async () => {
  const { t, api } = await startOnCall();
  const { id } = await api.create('schedules', { name: 'primary' });
  await t.apply({ schedules: [{ name: 'primary', timezone: 'Asia/Seoul', allow_gaps: true }] });
  expect(await api.get(`schedules/${id}`)).toMatchObject({ time_zone: 'Asia/Seoul' });
});

test('who is, was and will be on call, with private numbers kept', async () => {
  const chains = [{ name: 'main', steps: [{ notify: { schedule: 'primary' } }] }];
  const { t, api, as, ids } = await startOnCall({ schedules: [primary], chains });
  const on = (when) => api.get(`escalation_chains/${ids.main}/${when}_oncall/`);
  expect(await on('current')).toMatchObject({
    count: 1,
    users: [{ id: ids.ben, phone_number: '+15555550102', phone_number_status: 'available', teams: [ids.platform] }],
    shifts: [{ schedule_id: ids.primary, shift_start: '2026-01-05T09:00:00+00:00', users: [ids.ben] }],
  });
  expect((await on('previous')).users).toMatchObject([{ id: ids.ada, phone_number_status: 'not_configured' }]);
  expect((await on('next')).users).toMatchObject([{ id: ids.cho, phone_number: null, phone_number_status: 'private' }]);
  expect(JSON.stringify(await t.call('config.export', {}, 'ben'))).not.toContain('+15555550103');
  expect(JSON.stringify(await t.call('config.export', {}, 'cho'))).toContain('+15555550103');

  const final = await as.vic.list(`schedules/${ids.primary}/final_shifts?start_date=2026-01-06&end_date=2026-01-07`);
  expect(final).toMatchObject([
    { user_username: 'ben', shift_start: '2026-01-06T00:00:00Z' },
    { user_pk: ids.cho, shift_end: '2026-01-07T00:00:00Z' },
  ]);
  const { url } = await t.call('schedules.feed', { schedule: 'primary' }, 'vic');
  const exported = (path) => t.request('GET', `/api/v1/${path}?token=${url.split('/').at(-2)}`);
  expect((await exported(`schedules/${ids.primary}/export`)).text).toContain('SUMMARY:cho');
  expect((await exported(`users/${ids.ada}/schedule_export`)).status).toBe(404);
});

test('swaps, and overrides made with a command', async () => {
  const { t, api, as, ids } = await startOnCall({ schedules: [primary] });
  const asked = { schedule: ids.primary, swap_start: '2026-01-06T09:00:00Z', swap_end: '2026-01-06T12:00:00Z' };
  const { id } = await as.cho.create('shift_swaps', asked);
  expect(await as.cho.put(`shift_swaps/${id}`, { description: 'dentist' })).toMatchObject({ status: 'open' });
  expect((await as.cho.send('POST', 'shift_swaps', { ...asked, beneficiary: ids.ben })).status).toBe(403);
  expect((await as.cho.send('POST', `shift_swaps/${id}/take`, { benefactor: ids.cho })).status).toBe(400);
  expect(await api.post(`shift_swaps/${id}/take`, { benefactor: ids.ben })).toMatchObject({
    status: 'taken',
    description: 'dentist',
    shifts: [{ users: [{ pk: ids.ben }] }],
  });
  expect([await api.list('shift_swaps?open_only=true'), idsOf(await api.list('shift_swaps'))]).toEqual([[], [id]]);
  await api.delete(`shift_swaps/${id}`);
  expect((await api.send('GET', `shift_swaps/${id}`)).status).toBe(404);

  await t.call('overrides.create', { schedule: 'primary', users: ['ada'], for: '2h' });
  const cover = (await api.list('on_call_shifts')).at(-1);
  expect(cover).toMatchObject({ type: 'override', users: [ids.ada], duration: 7200 });
  await api.delete(`on_call_shifts/${cover.id}`);
  expect((await api.get(`schedules/${ids.primary}`)).on_call_now).toEqual([ids.ben]);
});

test('pages, filters, refusals and roles', async () => {
  const chains = ['a', 'b', 'c'].map((name) => ({ name, steps: [] }));
  const { t, api, as, ids } = await startOnCall({ chains, integrations: [{ ...scripts, chain: 'a' }] });
  expect(await api.get('escalation_chains/?perpage=2')).toMatchObject({
    ...{ count: 3, previous: null, current_page_number: 1, page_size: 2, total_pages: 2 },
    next: `${t.url}/api/v1/escalation_chains/?perpage=2&page=2`,
  });
  expect(await api.get('escalation_chains?perpage=2&page=9')).toMatchObject({ next: null, results: [{ name: 'c' }] });
  expect(idsOf(await api.list('users?roles=0&roles=viewer'))).toEqual([ids.owner, ids.ada, ids.vic]);
  expect(idsOf(await api.list('users?email=BEN@example.com'))).toEqual([ids.ben]);
  expect(await as.cho.get('users/current')).toMatchObject({ id: ids.cho });

  const answer = async (...request) => api.send(...request).then(({ status, json }) => [status, json]);
  expect(await answer('POST', 'escalation_chains', {})).toEqual([400, { name: ['is missing'] }]);
  expect(await answer('POST', 'escalation_chains', { name: 'a' })).toEqual([
    400,
    { name: ['there is already a chain "a"'] },
  ]);
  expect(await answer('DELETE', `escalation_chains/${ids.a}`)).toEqual([
    400,
    { non_field_errors: [expect.stringContaining('integration "scripts" still uses it')] },
  ]);
  const policy = { escalation_chain_id: ids.a, type: 'notify_persons', persons_to_notify: ['UNKNOWN'] };
  expect(await answer('POST', 'escalation_policies', policy)).toEqual([
    400,
    { persons_to_notify: [expect.any(String)] },
  ]);
  expect(await answer('POST', 'escalation_chains', [])).toEqual([400, { detail: 'Send a JSON object.' }]);
  expect(await t.request('GET', '/api/v1/users', undefined, { authorization: 'wrong' })).toMatchObject({ status: 403 });

  expect(JSON.stringify(await as.vic.list('integrations'))).not.toContain(scripts.key);
  expect((await as.ben.list('integrations'))[0].link).toBe(
    `${t.url}/integrations/v1/formatted_webhook/${scripts.key}/`,
  );
  await as.cho.create('personal_notification_rules', { user_id: ids.cho, type: 'notify_by_sms' });
  expect((await as.ben.send('POST', 'personal_notification_rules', { user_id: ids.cho, type: 'wait' })).status).toBe(
    403,
  );
  const fetching = { name: 'x', ical_url_primary: 'http://127.0.0.1:9/a.ics' };
  expect((await as.ben.send('POST', 'schedules', fetching)).status).toBe(403);
});

test('any shift becomes a valid layer that reads back the same', () => {
  const same = (_, name) => name;
  const turn = fc.uniqueArray(fc.constantFrom('ada', 'ben', 'cho'));
  const shifts = fc.record({
    type: fc.constant('rolling_users'),
    rolling_users: fc.array(turn, { minLength: 2, maxLength: 4 }),
    start: fc.constant('2026-03-29T02:30:00'),
    duration: fc.integer({ min: 1, max: 200_000 }),
    frequency: fc.constantFrom('hourly', 'daily', 'weekly', 'monthly'),
    interval: fc.integer({ min: 1, max: 72 }),
    week_start: fc.constantFrom('MO', 'SU'),
    by_day: fc.constantFrom(null, ['TU'], ['SA', 'SU']),
    until: fc.constantFrom(null, '2027-01-01T00:00:00'),
    level: fc.nat(9),
    start_rotation_from_user_index: fc.nat(1),
  });
  const property = fc.property(shifts, (shift) => {
    const config = shiftConfigOf(shift, same);
    expect(scheduleConfig.safeParse({ name: 'x', layers: [config.layer] }).error).toBeUndefined();
    expect(onCallShiftOf(config, same)).toMatchObject({ ...shift });
    expect(secondsOf(durationOf(shift.duration))).toBe(shift.duration);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a name does for an id, in a path and in a filter', async () => {
  const { api, ids } = await startOnCall({
    chains: [{ name: 'main', team: 'platform', steps: [{ notify: { users: ['ada'] } }] }],
    integrations: [{ ...scripts, chain: 'main' }],
  });
  const filters = {
    'routes?integration_id=': 'scripts',
    'escalation_policies?escalation_chain_id=': 'main',
    'escalation_chains?team_id=': 'platform',
  };
  for (const [path, name] of Object.entries(filters)) {
    expect(await api.list(path + name), path).toHaveLength(1);
    expect(await api.list(path + name)).toEqual(await api.list(path + ids[name]));
    expect(await api.list(`${path}nothing`)).toEqual([]);
  }
  expect(await api.get('users/ben')).toMatchObject({ id: ids.ben });
  expect(await api.put('escalation_chains/main', { name: 'first' })).toMatchObject({ id: ids.main, name: 'first' });
  expect((await api.send('GET', 'escalation_chains/main')).status).toBe(404);
});
