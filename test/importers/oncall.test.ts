import { expect, test } from 'vitest';
import { readOnCall } from '../../src/importers/oncall/index.ts';
import { standIn, startTocsin } from '../support/tocsin.ts';
import { importing, named, onCall, results, said } from './importing.ts';

const WEEK = 604_800;
const reading = (url, token, more) => (draft) => readOnCall(draft, { url, token, wait: async () => {}, ...more });

test("a set-up made through tocsin's OnCall API imports into a second daemon with the same shifts and chains", async () => {
  const names = ['ada', 'ben', 'cho'];
  const first = await startTocsin({
    users: names.map((name) => ({ name, email: `${name}@example.com`, role: 'admin' })),
    teams: [{ name: 'platform', members: names }],
  });
  const { token } = await first.call('tokens.create', { user: 'ada' });
  const api = async (path, body) => {
    const reply = await first.request(body ? 'POST' : 'GET', `/api/v1/${path}/`, body, { authorization: token });
    expect(reply.status, reply.text).toBeLessThan(300);
    return reply.json;
  };
  const make = async (path, body) => (await api(path, body)).id;
  const users = (await api('users')).results;
  const [ada, ben, cho] = names.map((name) => users.find(({ username }) => username === name).id);
  const team_id = (await api('teams')).results[0].id;
  const [start, rolling_users] = ['2025-12-01T09:00:00', [[ada], [ben, cho], [cho]]];
  const rolling = { type: 'rolling_users', start, rolling_users, start_rotation_from_user_index: 1, interval: 1 };
  const shifts = [];
  for (const [index, shift] of [
    { ...rolling, frequency: 'weekly', week_start: 'MO', duration: WEEK },
    {
      ...rolling,
      frequency: 'daily',
      by_day: ['MO', 'WE', 'FR'],
      duration: 28_800,
      level: 1,
      until: '2026-03-02T08:30:00',
    },
    { ...rolling, frequency: 'hourly', interval: 30, duration: 3600, level: 2, time_zone: 'Asia/Seoul' },
    {
      type: 'recurrent_event',
      start,
      frequency: 'monthly',
      by_monthday: [-1],
      duration: 86_400,
      users: [ben],
      level: 3,
    },
    { type: 'single_event', start: '2026-02-01T00:00:00', duration: 7200, users: [ada, ben], level: 3 },
  ].entries()) {
    shifts.push(await make('on_call_shifts', { name: `shift ${index}`, ...shift }));
  }
  const schedule = await make('schedules', {
    name: 'primary',
    type: 'calendar',
    time_zone: 'Europe/Berlin',
    team_id,
    shifts,
  });
  const swap = { schedule, swap_start: '2026-01-12T00:00:00Z', swap_end: '2026-02-02T00:00:00Z', beneficiary: cho };
  await api(`shift_swaps/${await make('shift_swaps', swap)}/take`, { benefactor: ada });
  const hook = {
    name: 'ticket',
    url: 'http://127.0.0.1:1/t',
    http_method: 'PUT',
    trigger_type: 'escalation',
    data: '{}',
  };
  const [action_to_trigger, escalation_chain_id] = [
    await make('webhooks', hook),
    await make('escalation_chains', { name: 'urgent', team_id }),
  ];
  for (const step of [
    { type: 'notify_if_num_alerts_in_window', num_alerts_in_window: 2, num_minutes_in_window: 5 },
    { type: 'notify_on_call_from_schedule', notify_on_call_from_schedule: schedule, important: true },
    { type: 'wait', duration: 900 },
    { type: 'notify_persons', persons_to_notify: [ada, ben] },
    { type: 'notify_person_next_each_time', persons_to_notify_next_each_time: [ben, cho] },
    { type: 'notify_if_time_from_to', notify_if_time_from: '22:00:00Z', notify_if_time_to: '06:00:00Z' },
    { type: 'notify_team_members', team_to_notify: team_id },
    { type: 'trigger_webhook', action_to_trigger },
    { type: 'repeat_escalation' },
    { type: 'resolve' },
  ]) {
    await make('escalation_policies', { escalation_chain_id, ...step });
  }
  const templates = { grouping_key: '{{ payload.host }}', web: { title: 'On {{ payload.host }}' } };
  const integration = await api('integrations', {
    name: 'web',
    type: 'webhook',
    templates,
    default_route: { escalation_chain_id },
  });
  await make('routes', {
    integration_id: integration.id,
    routing_type: 'jinja2',
    routing_regex: '{{ payload.db }}',
    escalation_chain_id,
  });
  for (const important of [false, true])
    await make('personal_notification_rules', { user_id: ben, important, type: 'notify_by_sms' });

  const second = await startTocsin({});
  const report = await importing(second, reading(first.url, token));
  expect(report).toMatchObject({ skipped: [], conflicts: [], proofs: [{ schedule: 'primary', result: 'identical' }] });
  const same = async (read) => expect(await read(second)).toEqual(await read(first));
  const section = (key) => async (t) =>
    JSON.parse(
      JSON.stringify((await t.call('config.export'))[key], (field, value) => (field === 'id' ? undefined : value)),
    );
  for (const key of ['chains', 'teams', 'webhooks', 'integrations']) await same(section(key));
  for (const user of names) await same((t) => t.call('schedules.upcoming', { user, days: 365 }));
  expect(report.config.users.find(({ name }) => name === 'ben').notify).toEqual({
    default: ['sms'],
    important: ['sms'],
  });

  const path = new URL(integration.link).pathname;
  expect(report.addresses).toEqual([{ integration: 'web', old: integration.link, new: second.url + path }]);
  expect((await second.request('POST', path, { host: 'db-1' })).status).toBe(200);
  expect((await second.call('groups.list')).groups).toMatchObject([{ title: 'On db-1' }]);
  expect(await importing(second, reading(first.url, token))).toMatchObject({ imported: [], conflicts: [] });
});

const CALENDAR = `BEGIN:VCALENDAR
BEGIN:VEVENT
UID:1
DTSTART:20260110T000000Z
DTEND:20260111T000000Z
SUMMARY:ben@example.com
END:VEVENT
END:VCALENDAR
`;

/** Answers written from OnCall's documented shapes alone: two to a page, a `next` on another host, and some 429s. */
async function documentedOnCall() {
  const user = (id, username, role) => ({
    id,
    username,
    role,
    email: `${username}@example.com`,
    teams: ['T1'],
    slack: null,
  });
  const row = (user_pk, from, to) => ({ user_pk, shift_start: `2026-${from}:00:00Z`, shift_end: `2026-${to}:00:00Z` });
  const step = (position, type, more) => ({ id: `E${position}`, escalation_chain_id: 'F1', position, type, ...more });
  const route = (position, routing_regex, more) => ({
    id: `R${position}`,
    integration_id: 'C1',
    position,
    routing_regex,
    escalation_chain_id: 'F1',
    ...more,
  });
  const group = (id, day) => ({
    id,
    integration_id: 'C1',
    state: 'resolved',
    title: 'Disk',
    alerts_count: 3,
    created_at: `${day}T01:00:00Z`,
    resolved_at: `${day}T02:00:00Z`,
    resolved_by: 'U2',
  });
  const weekly = {
    type: 'rolling_users',
    frequency: 'weekly',
    interval: 1,
    week_start: 'MO',
    duration: WEEK,
    time_zone: null,
    by_day: null,
  };
  let count = 0;
  const server = await standIn(({ method, path, query, headers }) => {
    if (path === '/rota.ics') return { text: CALENDAR };
    if (headers.authorization !== 'secret' || method !== 'GET')
      return { status: 403, json: { detail: 'Invalid token.' } };
    if (++count % 7 === 0) return { status: 429, headers: { 'ratelimit-reset': '30' }, json: { detail: 'Throttled' } };
    const all = lists[path.replace(/^\/api\/v1\/|\/$/g, '')];
    if (typeof all !== 'object') return { status: all ?? 404, json: { detail: 'Not found.' } };
    const total_pages = Math.max(1, Math.ceil(all.length / 2));
    const page = Math.min(Number(query.page ?? 1), total_pages);
    const next = page < total_pages ? `http://127.0.0.1:1${path}?page=${page + 1}` : null;
    return {
      json: { count: all.length, next, previous: null, total_pages, results: all.slice(2 * page - 2, 2 * page) },
    };
  });
  const lists = {
    users: [user('U1', 'ada', 'admin'), user('U2', 'ben', 'editor'), user('U3', 'vic', 'viewer')],
    teams: [{ id: 'T1', name: 'Ops' }],
    personal_notification_rules: [
      { id: 'N2', user_id: 'U1', position: 1, important: true, type: 'wait', duration: 300 },
      { id: 'N1', user_id: 'U1', position: 0, important: true, type: 'notify_by_mobile_app_critical' },
      { id: 'N3', user_id: 'U1', position: 2, important: true, type: 'notify_by_mattermost' },
      { id: 'N4', user_id: 'U1', position: 3, important: true, type: 'notify_by_phone_call' },
    ],
    schedules: [
      { id: 'S1', name: 'Web', type: 'web', time_zone: 'America/Chicago', team_id: null, shifts: ['O1'] },
      {
        id: 'S2',
        name: 'Calendar',
        type: 'ical',
        ical_url_primary: `${server.url}/rota.ics`,
        ical_url_overrides: null,
      },
    ],
    on_call_shifts: [
      {
        ...weekly,
        id: 'O1',
        name: 'Weeks',
        start: '2026-01-05T12:00:00',
        until: '2026-01-30T00:00:00',
        rolling_users: [['U1', 'U3'], ['U2']],
        start_rotation_from_user_index: 0,
      },
      {
        id: 'O2',
        type: 'override',
        schedule: 'S1',
        start: '2026-01-06T00:00:00',
        duration: 3600,
        users: ['U2'],
        time_zone: null,
      },
    ],
    'schedules/S1/final_shifts': [
      row('U1', '01-05T12', '01-06T00'),
      row('U2', '01-06T00', '01-06T01'),
      row('U1', '01-06T01', '01-12T12'),
      row('U2', '01-12T12', '01-19T12'),
      row('U1', '01-19T12', '01-26T12'),
      row('U2', '01-26T12', '01-30T00'),
    ],
    'schedules/S2/final_shifts': [row('U2', '01-10T00', '01-11T00')],
    escalation_chains: [{ id: 'F1', name: 'Main', team_id: 'T1' }],
    escalation_policies: [
      step(2, 'notify_on_call_from_schedule', { notify_on_call_from_schedule: 'S2', important: false }),
      step(0, 'notify_persons', { persons_to_notify: ['U1', 'U3'], important: true }),
      step(1, 'wait', { duration: null }),
      step(3, 'notify_user_group', { group_to_notify: 'G1' }),
      step(4, 'trigger_webhook', { action_to_trigger: 'WH2' }),
    ],
    integrations: [
      {
        id: 'C1',
        name: 'Prometheus',
        type: 'legacy_alertmanager',
        link: 'https://oncall.example.com/integrations/v1/alertmanager/mReAoNwDm0eMwKo1mTeTwYo/',
        templates: { grouping_key: '{{ unclosed', web: { title: '{{ payload.status }}' }, sms: { title: 'short' } },
      },
      { id: 'C2', name: 'Paging', type: 'direct_paging', link: null },
      { id: 'C3', name: 'Jira', type: 'jira', link: 'https://oncall.example.com/integrations/v1/jira/abc/' },
    ],
    routes: [route(1, 'db-\\d'), route(0, '(?<=prod)x'), route(2, null, { is_the_last_route: true })],
    webhooks: [
      {
        id: 'WH1',
        name: 'Log',
        url: 'http://127.0.0.1:1/log',
        http_method: 'POST',
        trigger_type: 'resolve',
        username: 'u',
        password: '*'.repeat(16),
        integration_filter: ['C1'],
      },
      { id: 'WH2', name: 'Anywhere', url: '{{ alert_payload.url }}', http_method: 'POST', trigger_type: 'escalation' },
    ],
    shift_swaps: [],
    alert_groups: [group('IB', '2026-01-03'), group('IA', '2026-01-02'), group('IOLD', '2024-01-02')],
  };
  return { server, lists };
}

test('answers written from the reference import, and what cannot be carried is named', async () => {
  const [t, { server }] = [await startTocsin({}), await documentedOnCall()];
  const report = await importing(t, reading(`${server.url}/api/v1/`, 'secret', { history: true }));
  const { users, chains, integrations, webhooks } = report.config;
  expect(results(report)).toEqual({ Web: 'identical', Calendar: 'identical' });
  expect(await onCall(t, 'Calendar', '2026-01-10T12:00Z')).toEqual(['ben']);
  expect(users[0].notify).toEqual({
    default: ['email'],
    important: [{ by: 'push', important: true }, { wait: '5m' }, 'call'],
  });
  expect(chains[0].steps).toEqual([
    { notify: { users: ['ada'], important: true } },
    { wait: '5m' },
    { notify: { schedule: 'Calendar' } },
  ]);
  expect(integrations).toEqual([
    {
      name: 'Prometheus',
      type: 'alertmanager',
      key: 'mReAoNwDm0eMwKo1mTeTwYo',
      routes: [{ regex: 'db-\\d', chain: 'Main' }],
      chain: 'Main',
      templates: { title: '{{ payload.status }}' },
    },
  ]);
  expect(webhooks).toEqual([
    { name: 'Log', url: 'http://127.0.0.1:1/log', trigger: 'resolve', username: 'u', integrations: ['Prometheus'] },
  ]);
  const skipped = [
    'vic is a viewer',
    'mattermost',
    'notify_user_group',
    'routes[0]',
    'templates.grouping_id',
    'for sms',
  ];
  for (const words of [...skipped, 'Paging: direct', 'Jira: ', 'Anywhere: all of it', 'Main: steps[3]']) {
    expect(said(report.skipped)).toContain(words);
  }
  expect(said(report.notes)).toMatch(/Log: .* its password.*ada: their rules need contacts.phone and contacts.ntfy/s);

  expect(report.history).toEqual({ found: 3, added: 2, too_old: 1 });
  const past = await t.call('groups.show', { number: 1 + (await t.call('groups.count')).firing });
  expect(past).toMatchObject({ id: 'IA', state: 'resolved', title: 'Disk', resolved_at: '2026-01-02T02:00:00.000Z' });
  const again = await importing(t, reading(server.url, 'secret', { history: true }));
  expect(again).toMatchObject({ imported: [], conflicts: [], history: { added: 0 } });
});

test('a scope takes a schedule with what it needs, and a failure at the last request changes nothing', async () => {
  const [t, { server, lists }] = [await startTocsin({}), await documentedOnCall()];
  const before = await t.call('config.export');
  const scoped = await importing(t, reading(server.url, 'secret'), { only: ['S2'], apply: false });
  expect(named(scoped.imported)).toEqual(['users/ben', 'schedules/Calendar']);
  await expect(importing(t, reading(server.url, 'wrong'))).rejects.toThrow('check the token');
  lists.alert_groups = 500;
  await expect(importing(t, reading(server.url, 'secret', { history: true }))).rejects.toThrow('Nothing was changed');
  expect(await t.call('config.export')).toEqual(before);
});
