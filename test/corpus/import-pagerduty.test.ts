import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readPagerDuty } from '../../src/importers/pagerduty/index.ts';
import { importing, onCall, results, said } from '../importers/importing.ts';
import { scheduleRoutes } from '../importers/pagerduty-account.ts';
import { PAGERDUTY_TOKEN, pagerDutyApi } from '../support/services/pagerduty-api.ts';
import { shared } from '../support/shared.ts';
import { startTocsin } from '../support/tocsin.ts';

const read = (file) => JSON.parse(readFileSync(shared(`data/pagerduty/${file}.json`), 'utf8'));
const filesIn = (folder) => readdirSync(shared(`data/pagerduty/${folder}`)).map((file) => file.replace('.json', ''));

async function imported(routes, at = '2026-02-01T00:00:00Z') {
  const [t, api] = [await startTocsin({}, { at }), await pagerDutyApi(routes)];
  const access = { url: api.url, token: PAGERDUTY_TOKEN, wait: async () => {} };
  const run = () => importing(t, (draft) => readPagerDuty(draft, access));
  const report = await run();
  expect(await run()).toMatchObject({ imported: [], conflicts: [] });
  expect(api.requests.some(({ status }) => status === 429)).toBe(true);
  return { t, report };
}

test.each(['2018-12-25', '2019-01-06'])('tocsin names the people that PagerDuty recorded on %s', async (day) => {
  const schedules = ['P538IZH', 'PJ1P5JQ'].map((id) => read(`recorded/schedule-${id}`).schedule);
  const recorded = read(`recorded/oncalls-${day}`).oncalls.filter(({ schedule }) => schedule);
  const { t, report } = await imported(
    {
      '/users': read('recorded/oncalls-2018-12-25').oncalls.flatMap(({ schedule }) => schedule?.users ?? []),
      '/users/PFNNZP8/contact_methods': read('recorded/contact-methods-PFNNZP8').contact_methods,
      '/schedules': schedules,
      ...Object.fromEntries(schedules.map((schedule) => [`/schedules/${schedule.id}`, schedule])),
    },
    `${day}T00:00:00Z`,
  );
  expect(recorded.length).toBeGreaterThan(1);
  for (const { schedule, user, start, end } of recorded) {
    const [now] = await t.call('schedules.oncall', { schedule: schedule.summary, at: start });
    expect([now.users, Date.parse(now.since), Date.parse(now.until)]).toEqual([
      [user.name ?? user.summary],
      Date.parse(start),
      Date.parse(end),
    ]);
  }
  expect(report.config.users.find(({ name }) => name.startsWith('Rosanna')).contacts.phone).toMatch(/^\+1202555/);
});

test.each(filesIn('importer-fixtures').filter((name) => !name.includes('LICENSE')))(
  "FireHydrant's fixture %s agrees with PagerDuty's published rule",
  async (folder) => {
    const files = filesIn(`importer-fixtures/${folder}`);
    const all = (start, key) =>
      files
        .filter((file) => file.startsWith(start))
        .flatMap((file) => read(`importer-fixtures/${folder}/${file}`)[key] ?? []);
    const schedules = all('schedule-', 'schedule');
    const users = all('users', 'users');
    const known = ({ schedule_layers }) =>
      schedule_layers.every((layer) => layer.users.every(({ user }) => users.some(({ id }) => id === user.id)));
    const { report } = await imported({
      '/users': users,
      '/teams': all('teams', 'teams'),
      '/services': all('services', 'services'),
      '/escalation_policies': all('escalation_policies', 'escalation_policies'),
      ...scheduleRoutes(...schedules),
    });
    expect(report.proofs).toHaveLength(schedules.length);
    for (const schedule of schedules) {
      if (known(schedule)) expect(results(report)[schedule.name.trim()], schedule.name).toBe('identical');
      else expect(said(report.skipped)).toContain('is deleted or hidden');
    }
  },
);

test("PagerDuty's own examples of each resource import", async () => {
  const example = (file, key = file) => read(`api-examples/${file}`)[key];
  const [layered, shiftBased] = [example('schedule'), example('v3-schedule', 'schedule')];
  const { t, report } = await imported(
    {
      '/users': [...example('users'), { id: 'PUSER01', name: 'Shift worker' }],
      '/teams': example('teams'),
      '/services': example('services'),
      '/services/PIJ90N7/integrations/PQ12345': example('integration'),
      '/escalation_policies': [example('escalation-policy', 'escalation_policy')],
      '/schedules': [layered],
      [`/schedules/${layered.id}`]: layered,
      '/v3/schedules': [shiftBased],
      [`/v3/schedules/${shiftBased.id}`]: { ...shiftBased, final_schedule: null },
    },
    '2026-04-29T00:00:00Z',
  );
  const [{ start_time }] = shiftBased.final_schedule.computed_shift_assignments;
  expect(await onCall(t, shiftBased.name, start_time)).toEqual(['Shift worker']);
  expect(report.config.integrations).toMatchObject([
    { type: 'inbound_email', key: 'my-email-based-integration', ack_timeout: '10m', resolve_after_quiet: '4h' },
  ]);
});
