// Bodies as grafana/amixr-api-go-client writes them: "" for no team, null for what is unset, and always PUT.
import { expect, test } from 'vitest';
import { startOnCall } from '../../support/oncall-api.ts';
import { scripts, standIn } from '../../support/tocsin.ts';

/** What Terraform would hold of a body. To it, an empty string and null are the same. */
function held({ manual_order, source, password, authorization_header, ...fields }) {
  return JSON.parse(JSON.stringify(fields, (key, value) => (value === '' && key !== 'preset' ? null : value)));
}

async function survives({ t, api }, path, prefix, first, second) {
  const { id } = await api.create(`${path}/`, first);
  expect(id).toMatch(new RegExp(`^${prefix}[A-NP-Z1-9]{12}$`));
  expect(await api.get(`${path}/${id}/`)).toMatchObject(held(first));
  await api.put(`${path}/${id}/`, second);
  expect(await api.get(`${path}/${id}/`)).toMatchObject(held(second));
  expect((await t.apply(await t.call('config.export'))).changes).toEqual([]);
  expect((await api.list(path)).map((each) => each.id)).toContain(id);
  await api.delete(`${path}/${id}/`);
  expect(await api.send('GET', `${path}/${id}/`)).toMatchObject({ status: 404, json: { detail: 'Not found.' } });
}

const shift = (fields) => ({
  team_id: '',
  name: 'day',
  level: 0,
  start: '2026-01-05T09:00:00',
  duration: 28_800,
  ...{ until: null, frequency: null, users: null, interval: null, by_day: null, by_month: null, by_monthday: null },
  ...{ source: 3, rolling_users: null, time_zone: null, start_rotation_from_user_index: null },
  ...fields,
});

const calendar = (fields) => ({
  team_id: '',
  name: 'primary',
  type: 'calendar',
  ...{ ical_url_primary: null, ical_url_overrides: null, enable_web_overrides: false, shifts: null },
  ...fields,
});

test('a chain, an integration and a route', async () => {
  const all = await startOnCall({ chains: [{ name: 'main', steps: [] }] });
  const { ids } = all;
  await survives(all, 'escalation_chains', 'F', { name: 'a', team_id: ids.platform }, { name: 'b', team_id: '' });
  await survives(
    all,
    'integrations',
    'C',
    {
      team_id: '',
      name: 'grafana',
      type: 'grafana',
      templates: {
        grouping_key: '{{ payload.ruleId }}',
        resolve_signal: null,
        web: { title: '{{ payload.title }}', message: null, image_url: null },
        slack: { title: 'for Slack', message: null, image_url: null },
        sms: { title: 'short' },
      },
      default_route: { escalation_chain_id: ids.main, slack: { channel_id: 'C1', enabled: true } },
      labels: [{ key: { name: 'env' }, value: { name: 'prod' } }],
    },
    {
      name: 'renamed',
      team_id: ids.platform,
      templates: { grouping_key: null, slack: { title: null, message: 'long', image_url: null } },
      default_route: { escalation_chain_id: null, msteams: { id: 'M1', enabled: true } },
    },
  );
  const route = { position: 0, routing_regex: 'us-(east|west)', routing_type: 'regex', manual_order: true };
  await survives(
    all,
    'routes',
    'R',
    { ...route, integration_id: ids.scripts, escalation_chain_id: ids.main, telegram: { id: 'T1', enabled: true } },
    { ...route, routing_type: 'jinja2', routing_regex: '{{ payload.x }}', slack: { channel_id: null, enabled: true } },
  );
});

test('every type of escalation policy, each turned into the next', async () => {
  const all = await startOnCall({
    schedules: [{ name: 'primary', allow_gaps: true }],
    destinations: [{ name: 'chat', type: 'slack', url: 'http://127.0.0.1:9/hook' }],
    webhooks: [{ name: 'hook', trigger: 'escalation', url: 'http://127.0.0.1:9/' }],
    chains: [{ name: 'main', steps: [] }],
  });
  const { ids } = all;
  const policies = [
    { type: 'wait', duration: 3690 },
    { type: 'notify_persons', persons_to_notify: [ids.ben, ids.ada], important: true },
    { type: 'notify_person_next_each_time', persons_to_notify_next_each_time: [ids.cho, ids.ada], important: true },
    { type: 'notify_on_call_from_schedule', notify_on_call_from_schedule: ids.primary, important: false },
    { type: 'notify_team_members', team_to_notify: ids.platform, important: false },
    { type: 'trigger_webhook', action_to_trigger: ids.hook },
    { type: 'notify_if_time_from_to', notify_if_time_from: '22:00:00Z', notify_if_time_to: '06:30:15Z' },
    { type: 'notify_if_time_from_to', notify_if_time_from: '09:00:00Z', notify_if_time_to: '09:00:00Z' },
    { type: 'notify_if_num_alerts_in_window', num_alerts_in_window: 3, num_minutes_in_window: 90 },
    { type: 'notify_whole_channel' },
    { type: 'declare_incident', severity: 'major' },
    { type: 'declare_incident', severity: 'set_from_label' },
    { type: 'repeat_escalation' },
    { type: 'resolve' },
  ].map((policy) => ({ ...policy, position: 0, manual_order: true }));
  for (const [index, policy] of policies.entries()) {
    const next = policies[(index + 1) % policies.length];
    await survives(all, 'escalation_policies', 'E', { escalation_chain_id: ids.main, ...policy }, next);
  }
});

test('shifts, schedules, personal rules and webhooks', async () => {
  const all = await startOnCall();
  const { api, ids } = all;
  const rolling = { type: 'rolling_users', rolling_users: [[ids.ada], [], [ids.ben, ids.cho]], frequency: 'weekly' };
  const shifts = [
    shift({ type: 'single_event', users: [ids.ada], team_id: ids.platform, time_zone: 'Asia/Seoul', level: 2 }),
    shift({ type: 'recurrent_event', users: [ids.ada], frequency: 'daily', interval: 2, by_month: [1, 7] }),
    shift({ ...rolling, week_start: 'MO', by_day: ['MO', 'FR'], start_rotation_from_user_index: 2, interval: 1 }),
    shift({ ...rolling, frequency: 'monthly', by_monthday: [-1], until: '2027-01-01T00:00:00' }),
    shift({ type: 'override', users: [ids.ben, ids.cho], start: '2026-02-01T00:00:00' }),
  ];
  const setFields = (body) => Object.fromEntries(Object.entries(body).filter(([, value]) => value !== null));
  for (const [index, first] of shifts.entries()) {
    const { id } = await api.create('on_call_shifts/', first);
    for (const body of [first, shifts[(index + 1) % shifts.length]]) {
      if (body !== first) await api.put(`on_call_shifts/${id}/`, body);
      // Go reads a missing field and a null alike.
      const { id: _, schedule, rotation_start, ...read } = setFields(await api.get(`on_call_shifts/${id}/`));
      expect(read).toEqual(setFields(held(body)));
    }
    await api.delete(`on_call_shifts/${id}/`);
  }

  const feed = await standIn(() => ({ text: 'BEGIN:VCALENDAR\r\nVERSION:2.0\r\nEND:VCALENDAR\r\n' }));
  const [one, two] = [await api.create('on_call_shifts/', shifts[1]), await api.create('on_call_shifts/', shifts[2])];
  await survives(
    all,
    'schedules',
    'S',
    calendar({ time_zone: 'Europe/Berlin', shifts: [one.id], slack: { channel_id: 'C1', user_group_id: null } }),
    calendar({ name: 'second', shifts: [two.id], enable_web_overrides: true, ical_url_overrides: feed.url }),
  );
  const ical = { type: 'ical', shifts: [], ical_url_primary: `${feed.url}/a.ics` };
  await survives(all, 'schedules', 'S', calendar(ical), calendar({ ...ical, ical_url_primary: `${feed.url}/b.ics` }));
  for (const { id } of [one, two]) await api.delete(`on_call_shifts/${id}/`);

  const rule = { position: 0, manual_order: true };
  await survives(
    all,
    'personal_notification_rules',
    'N',
    { ...rule, user_id: ids.ben, important: true, type: 'wait', duration: 900 },
    { ...rule, type: 'notify_by_mobile_app_critical' },
  );

  const webhook = {
    ...{ preset: '', name: 'ticket', team: '', url: 'http://127.0.0.1:9/{{ alert_group_id }}', http_method: 'POST' },
    ...{ trigger_type: 'resolve', data: null, username: null, password: null, authorization_header: null },
    ...{ trigger_template: null, headers: null, forward_all: false, integration_filter: null },
    is_webhook_enabled: true,
  };
  const full = { data: '{}', headers: '{"a": "b"}', username: 'u', password: 'p', integration_filter: [ids.scripts] };
  await survives(all, 'webhooks', 'WH', { ...webhook, ...full }, { ...webhook, name: 'x', is_webhook_enabled: false });
  const action = { name: 'old', url: 'http://127.0.0.1:9/', user: 'u', team_id: ids.platform };
  await survives(all, 'actions', 'WH', action, { ...action, user: null, forward_whole_payload: false, data: 'x' });
  expect(Object.keys(await all.t.call('config.export'))).toEqual(['users', 'teams', 'integrations']);
});

test('steps made at once and in any order end where Terraform put them, and page', async () => {
  const { t, api, ids } = await startOnCall();
  const chain = await api.create('escalation_chains/', { name: 'main', team_id: '' });
  const make = (position, policy) =>
    api.create('escalation_policies/', { escalation_chain_id: chain.id, position, manual_order: true, ...policy });
  const last = await make(2, { type: 'notify_persons', persons_to_notify: [ids.ben] });
  expect(last.position).toBe(2);
  const [wait] = await Promise.all([
    make(1, { type: 'wait', duration: 60 }),
    make(0, { type: 'notify_persons', persons_to_notify: [ids.ada] }),
  ]);
  await api.delete(`escalation_policies/${wait.id}/`);
  expect(await api.get(`escalation_policies/${last.id}/`)).toMatchObject({ position: 2 });
  await make(1, { type: 'wait', duration: 300 });
  await api.put(`integrations/${ids.scripts}/`, {
    team_id: '',
    default_route: { id: '', escalation_chain_id: chain.id },
  });

  expect((await t.call('config.export')).chains).toMatchObject([
    { name: 'main', steps: [{ notify: { users: ['ada'] } }, { wait: '5m' }, { notify: { users: ['ben'] } }] },
  ]);
  await t.fire('disk');
  await t.expectPages('ada console #1');
  await t.advance('5m');
  await t.expectPages('ben console #1');
});

test.each([
  ['critical', 'P1'],
  ['Minor', 'P3'],
  ['set_from_label', 'P2'],
  [null, 'P2'],
])('a declare_incident policy with severity %s declares a %s for a critical alert', async (severity, declared) => {
  const { t, api, ids } = await startOnCall({
    chains: [{ name: 'main', steps: [] }],
    integrations: [{ ...scripts, chain: 'main' }],
  });
  await api.create('escalation_policies/', { escalation_chain_id: ids.main, type: 'declare_incident', severity });
  await t.fire('disk', { severity: 'critical' });
  expect(await t.call('incidents.list')).toMatchObject([{ title: 'disk', severity: declared, groups: [1] }]);
});

test('a shift in two schedules changes in both, and outlives them', async () => {
  const { t, api, ids } = await startOnCall();
  const weekly = shift({ type: 'rolling_users', frequency: 'weekly', duration: 604_800, team_id: ids.platform });
  const { id } = await api.create('on_call_shifts/', { ...weekly, rolling_users: [[ids.ada], [ids.ben]] });
  const made = [];
  for (const name of ['a', 'b']) made.push(await api.create('schedules/', calendar({ name, shifts: [id] })));
  expect(made).toMatchObject([{ on_call_now: [ids.ada], time_zone: null }, { on_call_now: [ids.ada] }]);
  await api.put(`on_call_shifts/${id}/`, { ...weekly, rolling_users: [[ids.cho], [ids.ben]] });
  expect((await t.call('schedules.oncall')).map(({ users }) => users)).toEqual([['cho'], ['cho']]);
  expect(await api.list(`on_call_shifts?schedule_id=${made[1].id}`)).toMatchObject([{ id }]);
  for (const schedule of made) await api.delete(`schedules/${schedule.id}/`);
  expect(await api.get(`on_call_shifts/${id}/`)).toMatchObject({ schedule: null, team_id: ids.platform });
  expect((await t.call('config.export')).spare_shifts).toMatchObject([{ layer: { rotate: ['cho', 'ben'] } }]);
});

test('what Terraform stops sending is gone', async () => {
  const { t, api, ids } = await startOnCall();
  const path = `integrations/${ids.scripts}/`;
  const labels = [{ key: { name: 'env' }, value: { name: 'prod' } }];
  await api.put(path, {
    team_id: '',
    labels,
    templates: { web: { title: 'Mine: {{ payload.title }}' }, sms: { title: 'x' } },
  });
  await t.fire('a');
  const emptied = await api.put(path, { team_id: '', templates: { grouping_key: null, web: null, sms: null } });
  expect(emptied).toMatchObject({ labels: [], templates: { web: { title: null }, sms: { title: null } } });
  await t.fire('b');
  expect((await t.groups()).map(({ title }) => title)).toEqual(['Mine: a', 'b']);

  const hook = { name: 'h', url: 'http://127.0.0.1:9/', http_method: 'GET', trigger_type: 'escalation' };
  const { id } = await api.create('webhooks/', { ...hook, password: 'p', authorization_header: 'a', headers: '{}' });
  const none = { password: null, authorization_header: null, headers: null };
  expect(await api.put(`webhooks/${id}/`, { ...hook, ...none })).toMatchObject(none);
});

test('fields of the wrong kind are refused by name, and change nothing', async () => {
  const { t, api, ids } = await startOnCall({ chains: [{ name: 'main', steps: [] }] });
  const bodies = {
    integrations: { name: 'i', type: 'webhook', default_route: {}, templates: {}, team_id: '' },
    routes: { integration_id: ids.scripts, routing_regex: 'x', routing_type: 'regex', position: 0, slack: {} },
    escalation_policies: { escalation_chain_id: ids.main, type: 'wait', duration: 60, position: 0 },
    schedules: { name: 's', type: 'calendar', time_zone: 'UTC', shifts: [], slack: {} },
    on_call_shifts: { type: 'single_event', start: '2026-01-05T09:00:00', duration: 60, users: [], team_id: '' },
    personal_notification_rules: { user_id: ids.ada, type: 'wait', duration: 60, important: true },
    webhooks: { name: 'w', url: 'http://127.0.0.1:9/', http_method: 'GET', trigger_type: 'resolve', team: '' },
  };
  const version = t.engine.store.counters.config;
  const unnamed = [];
  for (const [path, body] of Object.entries(bodies)) {
    for (const field of Object.keys(body)) {
      const { status, json } = await api.send('POST', path, { ...body, [field]: [[1.5]] });
      if (status !== 400 || !(field in json)) unnamed.push(`${path} ${field}: ${status} ${JSON.stringify(json)}`);
    }
  }
  expect([unnamed, t.engine.store.counters.config]).toEqual([[], version]);
});
