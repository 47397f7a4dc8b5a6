import type { Draft, Listed } from '../draft.ts';
import { type Access, unless } from '../source.ts';
import { labelOf, member, owned, PagerDuty, pathOf, policy, type Reference, service, user } from './api.ts';
import { convertLayerSchedule } from './layer-schedules.ts';
import { convertUser, roleOf } from './people.ts';
import { urgentSteps } from './policies.ts';
import { convertService } from './services.ts';
import { convertShiftSchedule } from './shift-schedules.ts';

function listed<Item extends Reference & { teams: Reference[] }>(items: Item[]): (Item & Listed)[] {
  const once = new Map(items.map((item) => [item.id, item]));
  return [...once.values()].map((item) => ({ ...item, name: labelOf(item), owners: item.teams.map(({ id }) => id) }));
}

/** Reads a PagerDuty account into `draft`. */
export async function readPagerDuty(draft: Draft, access: Access): Promise<void> {
  const api = new PagerDuty(access, draft.progress);
  const lacking = (kind: string, what: string, statuses: number[]): ((error: unknown) => never[]) =>
    unless(statuses, (status) => {
      draft.skip({ kind, name: '' }, `${what}: PagerDuty answers ${status}, as for an account without them`);
      return [];
    });
  const including = (...parts: string[]): Record<string, string[]> => ({ 'include[]': parts });
  draft.progress('reading PagerDuty');
  const users = listed(await api.all('/users', user, including('contact_methods', 'notification_rules')));
  const teams = listed(await api.all('/teams', owned).catch(lacking('teams', 'teams', [402])));
  const services = listed(await api.all('/services', service, including('integrations')));
  const strategies = including('escalation_rule_assignment_strategies');
  const policies = listed(await api.all('/escalation_policies', policy, strategies));
  const layered = listed(await api.all('/schedules', owned));
  const noShifts = lacking('schedules', 'shift-based schedules', [402, 403, 404]);
  const shiftBased = listed(await api.all('/v3/schedules', owned).catch(noShifts));

  draft.listPeople(users.map((each) => ({ ...each, role: roleOf(each) })));
  draft.list('teams', teams);
  draft.list('services', services);
  draft.list('chains', policies);
  draft.list('schedules', [...layered, ...shiftBased]);
  draft.checkScope();
  draft.isWholeAccount = true;

  const eventsUrl = `https://events.${access.url.includes('.eu.') ? 'eu.' : ''}pagerduty.com/v2/enqueue`;
  const context = { api, draft, policies, eventsUrl };
  await draft.each('services', services, (each, subject) => convertService(context, each, subject));
  await draft.each('chains', policies, (each, subject) =>
    draft.add(subject, { team: draft.use('teams', each.teams[0]?.id), steps: urgentSteps(draft, each, subject) }),
  );
  await draft.each('schedules', layered, (each, subject) => convertLayerSchedule(api, draft, each, subject));
  await draft.each('schedules', shiftBased, ({ id }, subject) => convertShiftSchedule(api, draft, id, subject));
  await draft.each('teams', teams, async ({ id }, subject) => {
    const byUsers = unless([404], () => users.filter(({ owners }) => owners?.includes(id)).map((user) => ({ user })));
    const members = await api.all(pathOf('teams', id, 'members'), member).catch(byUsers);
    draft.add(subject, { members: [...new Set(members.flatMap(({ user }) => draft.use('users', user.id) ?? []))] });
  });
  await draft.each('users', users, (each, subject) => convertUser(api, draft, each, subject));
}
