import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { readOnCall } from '../../src/importers/oncall/index.ts';
import { startTocsin } from '../support/tocsin.ts';
import { importing, named, onCall, results, said } from './importing.ts';
import { documentedOnCall } from './oncall-account.ts';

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
    { type: 'declare_incident', severity: 'major' },
    { type: 'resolve' },
  ]) {
    await make('escalation_policies', { escalation_chain_id, ...step });
  }
  const templates = {
    grouping_key: '{{ payload.host }}',
    web: { title: 'On {{ payload.host }}' },
    phone_call: { title: 'Host down' },
  };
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

test('answers written from the reference import, and what cannot be carried is named', async () => {
  const [t, { server }] = [await startTocsin({}), await documentedOnCall()];
  const report = await importing(t, reading(`${server.url}/api/v1/`, 'secret', { historySince: 0 }));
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
    { notify: { schedule: 'Web', important: true } },
    { notify: { team: 'Ops' } },
    { notify: { team: 'dba' } },
    { declare_incident: { severity: 'P1' } },
  ]);
  expect(integrations).toEqual([
    {
      name: 'Prometheus',
      type: 'alertmanager',
      key: 'mReAoNwDm0eMwKo1mTeTwYo',
      routes: [{ regex: 'db-\\d', chain: 'Main' }],
      chain: 'Main',
      templates: { title: '{{ payload.status }}', channels: { sms: { title: 'short' }, email: { message: 'long' } } },
    },
  ]);
  expect(webhooks).toEqual([
    { name: 'Log', url: 'http://127.0.0.1:1/log', trigger: 'resolve', username: 'u', integrations: ['Prometheus'] },
  ]);
  const skipped = [
    'vic is a viewer',
    'mattermost',
    'routes[0]',
    'templates.grouping_id',
    'templates.channels.email.title',
    'slack title template: it holds markup',
  ];
  for (const words of [...skipped, 'Paging: direct', 'Jira: ', 'Anywhere: all of it', 'Main: steps[7]']) {
    expect(said(report.skipped)).toContain(words);
  }
  expect(said(report.notes)).toMatch(/Log: .* its password.*ada: their rules need contacts.phone and contacts.ntfy/s);

  expect(said(report.notes)).toMatch(/@ops is taken to be the team Ops.*dba: .*PAGES NOBODY/s);

  expect(report.history).toEqual({ found: 3, added: 2, too_old: 1 });
  const past = await t.group(1);
  expect(past).toMatchObject({ id: 'IA', state: 'resolved', title: 'Disk', resolved_at: '2026-01-02T02:00:00.000Z' });
  await t.apply({ teams: [{ name: 'dba', members: ['ben'] }] });
  const again = await importing(t, reading(server.url, 'secret', { historySince: 0 }));
  expect(again).toMatchObject({ imported: [], conflicts: [], history: { added: 0 } });
});

test('a scope takes a schedule with what it needs, and a failure at the last request changes nothing', async () => {
  const [t, { server, lists }] = [await startTocsin({}), await documentedOnCall()];
  const before = await t.call('config.export');
  const scoped = await importing(t, reading(server.url, 'secret'), { only: ['calendar'], apply: false });
  expect(named(scoped.imported)).toEqual(['users/ben', 'schedules/Calendar']);
  await expect(importing(t, reading(server.url, 'wrong'))).rejects.toThrow('check the token');
  lists.alert_groups = 500;
  await expect(importing(t, reading(server.url, 'secret', { historySince: 0 }))).rejects.toThrow('Nothing was changed');
  expect(await t.call('config.export')).toEqual(before);
});

test('config and history share one commit', async () => {
  const [t, { server }] = [await startTocsin({}), await documentedOnCall()];
  const before = await t.call('config.export');
  const read = reading(server.url, 'secret', { historySince: 0 });
  expect((await importing(t, read, { apply: false })).history).toEqual({ found: 3, added: 2, too_old: 1 });
  const db = new Database(t.database);
  db.exec(`create trigger broken before insert on groups when new.id = 'IB' begin select raise(abort, 'broken'); end`);
  db.close();
  await expect(importing(t, read)).rejects.toThrow();
  expect(t.errors.splice(0).join()).toContain('broken');
  expect([await t.call('config.export'), await t.groups()]).toEqual([before, []]);
});

test('more history than a commit takes is refused before anything changes, with the span that fits', async () => {
  const t = await startTocsin({});
  const history = Array.from({ length: 10_100 }, (_, n) => {
    const at = new Date(t.clock.now() - (10_100 - n) * 600_000).toISOString();
    return { id: `I${n}`, integration: 'old', title: 'Disk', alerts_count: 1, created_at: at, resolved_at: at };
  });
  const read = (draft) => Object.assign(draft, { history });
  await expect(importing(t, read)).rejects.toThrow('Nothing was changed. Take the newest with --history 69d');
  expect(await t.groups()).toEqual([]);
});

test('sync drops what the source has dropped from a schedule, and names what is only here without deleting it', async () => {
  const [t, { server, lists }] = [await startTocsin({}), await documentedOnCall()];
  await importing(t, reading(server.url, 'secret'));
  expect(await onCall(t, 'Web', '2026-01-06T00:30Z')).toEqual(['ben']);
  lists.on_call_shifts.pop();
  lists.users.pop();
  const report = await importing(t, reading(server.url, 'secret'), { sync: true });
  expect(report.imported).toContainEqual(expect.objectContaining({ name: 'Web', fields: ['overrides'] }));
  expect(await onCall(t, 'Web', '2026-01-06T00:30Z')).toEqual(['ada']);
  expect(named(report.only_here)).toEqual(['users/vic']);
  expect((await t.call('users.list')).map(({ name }) => name)).toContain('vic');
});
