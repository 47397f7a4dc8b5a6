import { standIn } from '../support/tocsin.ts';

const WEEK = 604_800;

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
export async function documentedOnCall({ throttledFor = 30 } = {}) {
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
    if (++count % 7 === 0)
      return { status: 429, headers: { 'ratelimit-reset': `${throttledFor}` }, json: { detail: 'Throttled' } };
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
      {
        id: 'S1',
        name: 'Web',
        type: 'web',
        time_zone: 'America/Chicago',
        team_id: null,
        shifts: ['O1'],
        slack: { user_group_id: 'SLACK1' },
      },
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
      step(3, 'notify_user_group', { group_to_notify: 'G1', important: true }),
      step(4, 'notify_user_group', { group_to_notify: 'G2' }),
      step(5, 'notify_user_group', { group_to_notify: 'G3' }),
      step(6, 'declare_incident', { severity: 'critical' }),
      step(7, 'trigger_webhook', { action_to_trigger: 'WH2' }),
    ],
    user_groups: ['on-call', 'ops', 'dba'].map((handle, at) => ({
      id: `G${at + 1}`,
      type: 'slack_based',
      slack: { id: `SLACK${at + 1}`, name: `The ${handle} people`, handle },
    })),
    integrations: [
      {
        id: 'C1',
        name: 'Prometheus',
        type: 'legacy_alertmanager',
        link: 'https://oncall.example.com/integrations/v1/alertmanager/mReAoNwDm0eMwKo1mTeTwYo/',
        templates: {
          grouping_key: '{{ unclosed',
          web: { title: '{{ payload.status }}' },
          sms: { title: 'short' },
          email: { title: '{% if', message: 'long' },
          slack: { title: '<{{ grafana_oncall_link }}|{{ web_title }}>' },
        },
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
