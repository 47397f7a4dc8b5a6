import { DateTime } from 'luxon';

export const ref = (id, type = 'user') => ({ id, type: `${type}_reference`, summary: id });
export const person = (id, more) => ({ id, name: id.toLowerCase(), email: `${id}@example.com`, role: 'user', ...more });

export const layer = (users, start, hours, more) => ({
  name: `Layer ${users.join('')}`,
  start,
  end: null,
  rotation_virtual_start: start,
  rotation_turn_length_seconds: hours * 3600,
  users: users.map((id) => ({ user: ref(id) })),
  restrictions: [],
  ...more,
});

export const restriction = (time, hours, day) => ({
  type: day ? 'weekly_restriction' : 'daily_restriction',
  start_time_of_day: `${time}:00`,
  duration_seconds: hours * 3600,
  start_day_of_week: day,
});

const HOUR = 3_600_000;

/** PagerDuty's published rule for who is on call, worked out an hour at a time, with nothing of tocsin's. */
export function render({ time_zone: zone, schedule_layers }, { since, until }, { overrides = [], elapsed } = {}) {
  const offsets = new Map();
  const offset = (at) => offsets.get(at) ?? offsets.set(at, DateTime.fromMillis(at, { zone }).offset * 60_000).get(at);
  const dayOf = (at) => at - (at % (24 * HOUR));
  const wall = (at) => at + (offset(dayOf(at)) === offset(dayOf(at) + 24 * HOUR) ? offset(dayOf(at)) : offset(at));
  const mod = (a, b) => ((a % b) + b) % b;
  const covers = ({ start, end }, at) => Date.parse(start) <= at && !(Date.parse(end) <= at);
  const open = (at) => (each) => {
    const opens = (3 + (each.start_day_of_week ?? 1)) * 24 * HOUR + Date.parse(`1970-01-01T${each.start_time_of_day}Z`);
    return mod(wall(at) - opens, (each.type.startsWith('weekly') ? 168 : 24) * HOUR) < each.duration_seconds * 1000;
  };
  const entries = [];
  for (let at = Date.parse(since) - (Date.parse(since) % HOUR); at < Date.parse(until); at += HOUR) {
    const top = schedule_layers.find((l) => covers(l, at) && (!l.restrictions.length || l.restrictions.some(open(at))));
    const anchor = Date.parse(top?.rotation_virtual_start);
    const turn = top && (elapsed ? at - anchor : wall(at) - wall(anchor)) / (top.rotation_turn_length_seconds * 1000);
    const { user } =
      overrides.findLast((o) => covers(o, at)) ?? top?.users[mod(Math.floor(turn), top.users.length)] ?? {};
    if (user) entries.push({ start: new Date(at).toISOString(), end: new Date(at + HOUR).toISOString(), user });
  }
  return { rendered_schedule_entries: entries, rendered_coverage_percentage: 100 };
}

/** The routes for layer-based schedules. `how` goes to `render`; its `hidden` overrides are rendered and not listed. */
export function scheduleRoutes(...schedules) {
  const routes = { '/schedules': schedules.map(({ how, ...schedule }) => schedule) };
  for (const { how = {}, ...schedule } of schedules) {
    const overrides = [...(how.overrides ?? []), ...(how.hidden ?? [])];
    routes[`/schedules/${schedule.id}/overrides`] = ({ since }) =>
      (how.overrides ?? []).filter(({ end }) => Date.parse(end) > Date.parse(since));
    routes[`/schedules/${schedule.id}`] = (query) => ({
      ...schedule,
      final_schedule: render(schedule, query, { ...how, overrides }),
    });
  }
  return routes;
}

const method = (id, type, address, more) => ({ id, type: `${type}_contact_method`, address, ...more });
const rule = (urgency, minutes, id) => ({ urgency, start_delay_in_minutes: minutes, contact_method: { id } });
const key = (id, integration_key) => ({ id, name: id, type: 'events_api_v2_inbound_integration', integration_key });
const step = (minutes, targets, strategy) => ({
  escalation_delay_in_minutes: minutes,
  targets,
  escalation_rule_assignment_strategy: strategy,
});

export function account() {
  const [teams, escalation_policy] = [[ref('T1', 'team')], ref('E1', 'escalation_policy')];
  return {
    '/users': [
      person('A', {
        role: 'admin',
        time_zone: 'Europe/Berlin',
        contact_methods: [
          method('M1', 'email', 'A@example.com'),
          method('M2', 'sms', '5555550102', { country_code: 1 }),
          method('M3', 'phone', '5555550101', { country_code: 1 }),
          method('M4', 'push_notification', 'device'),
          method('M5', 'phone', '5555550109', { country_code: 1, blacklisted: true }),
        ],
        notification_rules: [
          rule('high', 5, 'M3'),
          rule('high', 0, 'M4'),
          rule('high', 2, 'M2'),
          rule('high', 9, 'M5'),
          rule('low', 0, 'M1'),
        ],
      }),
      person('B', { contact_methods: [ref('M6', 'phone_contact_method')], notification_rules: [ref('N1', 'rule')] }),
      person('C', { role: 'limited_user' }),
      person('D', { role: 'read_only_user' }),
    ],
    '/users/B/contact_methods': [method('M6', 'phone', '7700900123', { country_code: 44 })],
    '/users/B/notification_rules': ({ urgency }) => [
      rule('high', 0, 'M6'),
      ...(urgency === 'all' ? [rule('low', 30, 'M6')] : []),
    ],
    '/teams': [{ id: 'T1', name: 'Platform' }],
    '/teams/T1/members': ['A', 'B', 'C'].map((id) => ({ user: ref(id), role: 'responder' })),
    '/escalation_policies': [
      {
        id: 'E1',
        name: 'Ops',
        teams,
        num_loops: 2,
        escalation_rules: [
          step(10, [ref('S1', 'schedule')]),
          step(90, [ref('B'), ref('C')], { type: 'round_robin' }),
          step(5, [ref('A'), ref('GONE', 'schedule')], 'assign_to_everyone'),
        ],
      },
      { id: 'E2', name: 'Ops', escalation_rules: [step(30, [ref('C')], 'round_robin')] },
    ],
    '/services': [
      {
        id: 'V1',
        name: 'Checkout',
        teams,
        escalation_policy,
        acknowledgement_timeout: 1800,
        incident_urgency_rule: { type: 'constant', urgency: 'severity_based' },
        integrations: [key('I1', 'checkout-key'), ref('I2', 'generic_email_inbound_integration')],
      },
      {
        id: 'V2',
        name: 'Reports',
        escalation_policy,
        incident_urgency_rule: {
          type: 'use_support_hours',
          during_support_hours: { urgency: 'high' },
          outside_support_hours: { urgency: 'low' },
        },
        support_hours: { time_zone: 'Asia/Tokyo', start_time: '09:00:00', end_time: '17:00:00', days_of_week: [1, 2] },
        scheduled_actions: [{ to_urgency: 'high' }],
        integrations: [key('I3', 'reports-key')],
      },
      { id: 'V3', name: 'Legacy', status: 'disabled', escalation_policy },
    ],
    '/services/V1/integrations/I2': { id: 'I2', integration_email: 'checkout@acme.example.com' },
    ...scheduleRoutes({
      id: 'S1',
      name: 'Primary',
      time_zone: 'America/New_York',
      teams,
      schedule_layers: [
        layer(['B', 'C'], '2025-06-02T17:00:00-04:00', 24, {
          restrictions: [restriction('17:00', 64, 5), restriction('22:00', 8, 2), restriction('22:00', 8, 3)],
        }),
        layer(['A', 'B', 'C'], '2025-06-02T09:00:00-04:00', 12),
      ],
      how: { overrides: [{ start: '2026-01-05T00:00:00Z', end: '2026-01-06T12:00:00Z', user: ref('C') }] },
    }),
  };
}
