import { DAY, iso } from '../../contract/duration.ts';
import type { Draft, Listed } from '../draft.ts';
import { type Access, unless } from '../source.ts';
import { convertIntegration, convertWebhook, stepsOf } from './alerting.ts';
import {
  integration,
  named,
  OnCall,
  route,
  rule,
  schedule,
  shift,
  step,
  swap,
  user,
  userGroup,
  type Webhook,
  webhook,
} from './api.ts';
import { readHistory } from './history.ts';
import { convertUser, roleOf } from './people.ts';
import { convertSchedule } from './schedules.ts';

export interface OnCallOptions extends Access {
  /** For a Grafana service account's token. */
  grafanaUrl?: string;
  /** Also read the resolved groups that opened at this time or later. */
  historySince?: number;
}

/** OnCall lists swaps by their start, and one that began this long ago may still be running. */
const SWAPS_BACK = 365 * DAY;

function listed<Item extends { id: string; name?: string | null; team_id?: string | null }>(
  items: Item[],
): (Item & Listed)[] {
  return items.map((item) => ({ ...item, name: item.name ?? item.id, owners: item.team_id ? [item.team_id] : [] }));
}

/** Reads a Grafana OnCall into `draft`. */
export async function readOnCall(draft: Draft, options: OnCallOptions): Promise<void> {
  const api = new OnCall(options, draft.progress);
  const older = (kind: string): ((error: unknown) => never[]) =>
    unless([404], () => {
      draft.skip({ kind, name: '' }, 'this version of OnCall does not list them');
      return [];
    });
  draft.progress('reading OnCall');
  const users = (await api.all('users/', user)).map((each) => {
    return { ...each, name: each.username ?? '', role: roleOf(each), owners: each.teams ?? [] };
  });
  const rules = await api.all('personal_notification_rules/', rule);
  const teams = listed(await api.all('teams/', named));
  const integrations = listed(await api.all('integrations/', integration));
  const routes = await api.all('routes/', route);
  const chains = listed(await api.all('escalation_chains/', named));
  const steps = await api.all('escalation_policies/', step);
  const hooks = await api.all('webhooks/', webhook).catch(older('webhooks'));
  const webhooks = listed(hooks.map((each): Webhook => ({ ...each, team_id: each.team })));
  const schedules = listed(await api.all('schedules/', schedule));
  const shifts = await api.all('on_call_shifts/', shift);
  const pagesGroups = steps.some(({ group_to_notify }) => group_to_notify);
  const groups = pagesGroups ? await api.all('user_groups/', userGroup).catch(unless([403, 404], () => [])) : [];
  const starting_after = iso(draft.range.start - SWAPS_BACK);
  const swaps = await api.all('shift_swaps/', swap, { starting_after }).catch(older('swaps'));

  draft.listPeople(users);
  draft.list('teams', teams);
  draft.list('integrations', integrations);
  draft.list('chains', chains);
  draft.list('webhooks', webhooks);
  draft.list('schedules', schedules);
  draft.checkScope();
  draft.isWholeAccount = true;

  const inScope = new Set<string>();
  await draft.each('integrations', integrations, (each, subject) => {
    inScope.add(each.id);
    convertIntegration(draft, each, routes, subject);
  });
  await draft.each('chains', chains, ({ id, team_id }, subject) => {
    const own = steps.filter(({ escalation_chain_id }) => escalation_chain_id === id);
    draft.add(subject, {
      team: draft.use('teams', team_id),
      steps: stepsOf(draft, own, { groups, schedules, teams }, subject),
    });
  });
  await draft.each('webhooks', webhooks, (each, subject) => convertWebhook(draft, each, subject));
  const rosters = { shifts, swaps, users };
  await draft.each('schedules', schedules, (each, subject) => convertSchedule(api, draft, each, rosters, subject));
  await draft.each('teams', teams, ({ id }, subject) => {
    const members = users
      .filter(({ owners }) => owners.includes(id))
      .flatMap((each) => draft.use('users', each.id) ?? []);
    draft.add(subject, { members: [...new Set(members)] });
  });
  await draft.each('users', users, (each, subject) => convertUser(draft, each, rules, subject));
  if (options.historySince !== undefined) draft.history = await readHistory(api, draft, inScope, options.historySince);
}
