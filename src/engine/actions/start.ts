import { type ActionOutline, type ActionRequest, type ActionRun, actionEvents } from '../../contract/actions/index.ts';
import { formatDuration, HOUR } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Incident } from '../../contract/incidents/index.ts';
import { incidentName } from '../../contract/incidents/words.ts';
import { roleAllows } from '../../contract/words.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { tellPerson } from '../escalation/notices.ts';
import { digest } from '../ids.ts';
import { needIncident, openLinks } from '../incidents/records.ts';
import type { Caller, Change, Deadline, View } from '../kernel.ts';
import { topicOf, whoSees } from '../teams/topics.ts';
import { type ActionRow, needAction } from './definitions.ts';
import { alertFields, incidentFields } from './event-data.ts';
import { checkParameters } from './parameters.ts';
import { perform } from './perform.ts';
import { announce, endRun, findRun, jobKey, needRun, type RunData, type RunRow, runOf, saveRun } from './runs.ts';

export const MOST_WAITING = 1000;
const MOST_ASKED = 50;
/** A fix approved the next morning would be applied to another problem. */
const APPROVAL_WAIT = HOUR;

export const lapse: Deadline<number> = {
  kind: 'action.lapse',
  async due(change, numbers) {
    for (const number of numbers) {
      const row = await findRun(change, number);
      if (row?.state !== 'awaiting_approval') continue;
      await endRun(change, row, { state: 'cancelled', error: `not approved within ${formatDuration(APPROVAL_WAIT)}` });
    }
  },
};

/** Scripts that people start have their own share, so a storm of automatic ones never makes a person wait. */
function queue(change: Change, number: number, { type, slug, offered }: ActionOutline): void {
  const pool = type === 'http' ? `http ${slug}` : offered === 'automatic' ? 'automatic scripts' : 'called scripts';
  change.dispatch(perform, number, { pool, key: jobKey(number) });
}

export async function openRuns({ db }: View, slug: string): Promise<{ count: number; anyRunning: boolean }> {
  const { count, started } = await db
    .selectFrom('action_runs')
    .select(({ fn }) => [fn.countAll().as('count'), fn.count('started_at').as('started')])
    .where('slug', '=', slug)
    .where('ended_at', 'is', null)
    .executeTakeFirstOrThrow();
  return { count: Number(count), anyRunning: Number(started) > 0 };
}

export async function beginRun(
  change: Change,
  action: ActionRow,
  { group, incident, parameters = {} }: Partial<ActionRequest>,
  data: RunData,
  actor = change.actor,
): Promise<RunRow> {
  const outline: ActionOutline = JSON.parse(action.definition);
  const waits = outline.needs_approval;
  const row: RunRow = {
    number: change.count('action_run'),
    slug: outline.slug,
    name: outline.name,
    event: outline.trigger,
    state: waits ? 'awaiting_approval' : 'queued',
    group_number: group ?? null,
    incident: incident ?? null,
    started_by: actor,
    approved_by: null,
    parameters: JSON.stringify(parameters),
    data: JSON.stringify(data),
    revision: waits ? digest(action.sealed) : null,
    created_at: change.now,
    started_at: null,
    ended_at: null,
    exit_code: null,
    error: null,
    commit_id: null,
  };
  await saveRun(change, row);
  if (waits) change.schedule(lapse, row.number, { at: change.now + APPROVAL_WAIT });
  else queue(change, row.number, outline);
  const automatic = outline.offered === 'automatic' && !waits;
  await announce(change, row, actionEvents.requested, { parameters, automatic, waits }, actor);
  return row;
}

function checkTeam({ config, actor }: Change, { name, teams }: ActionOutline, verb: string): void {
  if (teams.length === 0 || teams.some((team) => config.get('teams', team)?.members.includes(actor))) return;
  throw new Refusal('forbidden', `Only members of ${teams.join(' or ')} may ${verb} ${name}, and ${actor} is none.`);
}

function checkRole({ actor }: Change, { name, incident_role: role }: ActionOutline, incident?: Incident): void {
  if (!role || incident?.lead === actor) return;
  if (role === 'responder' && incident?.responders.some((each) => each.joined && each.name === actor)) return;
  const which = incident ? incidentName(incident.number) : 'an open incident that holds this alert group';
  throw new Refusal('forbidden', `Only ${role === 'lead' ? 'the lead' : 'a responder'} of ${which} may run ${name}.`);
}

function checkPlace({ name, offered, trigger }: ActionOutline, { group, incident }: ActionRequest): void {
  if (offered === 'automatic') throw new Refusal('invalid', `${name} runs by itself, on ${trigger}.`);
  if (group && incident) throw new Refusal('invalid', 'Name an alert group or an incident, not both.');
  if (offered === 'alert' && !group)
    throw new Refusal('invalid', `${name} acts on an alert group; name one, as with --group 142.`);
  if (offered === 'incident' && !incident)
    throw new Refusal('invalid', `${name} acts on an incident; name one, as with --incident 4.`);
}

/**
 * Starts a callable action as the change's actor, under the action's `authorization`; a workflow is in no team and has
 * no role. The run goes on after the commit, and `actionEvents.ended` tells how it went.
 */
export async function startAction(change: Change, request: ActionRequest): Promise<ActionRun> {
  const { config, actor } = change;
  const action = await needAction(change, request.slug);
  const outline: ActionOutline = JSON.parse(action.definition);
  checkPlace(outline, request);
  const [group] = await change.unit(GroupSet).need(request.group ? [request.group] : []);
  const number = request.incident ?? (await openLinks(change, group ? [group.number] : []))[0]?.incident;
  const incident = number === undefined ? undefined : await needIncident(change, number);
  checkTeam(change, outline, 'run');
  checkRole(change, outline, incident);
  const parameters = checkParameters(outline.parameters, request.parameters);
  if ((await openRuns(change, action.slug)).count >= MOST_WAITING) {
    throw new Refusal('throttled', `${outline.name} has 1,000 runs waiting; cancel some, or wait.`);
  }
  const entity = group ? alertFields(config, group, change.now) : incident && incidentFields(config, incident);
  const email = config.get('users', actor)?.email ?? '';
  const triggered_by = { id: config.resource('users', actor)?.id ?? actor, name: actor, email };
  const data = { fields: { ...entity, entity_id: entity?.id, triggered_by }, signal: change.counters.signal };
  const row = await beginRun(change, action, { group: group?.number, incident: number, parameters }, data);
  if (outline.needs_approval) await askApprovers(change, outline, row);
  return runOf(row);
}

/** Only for runs that someone asked for: a storm of automatic ones would flood people. */
async function askApprovers(change: Change, { name, teams }: ActionOutline, row: RunRow): Promise<void> {
  const members = teams.flatMap((team) => change.config.get('teams', team)?.members ?? []);
  const able = change.config
    .list('users')
    .filter((user) => user.name !== change.actor && roleAllows(user.role, 'editor'))
    .filter((user) => teams.length === 0 || members.includes(user.name))
    .filter((user) => !user.disabled)
    .map((user) => user.name);
  const asked = await whoSees(change, 'actions', topicOf(row), able);
  if (asked.length === 0) {
    const whom = `another editor or admin${teams.length > 0 ? ` in ${teams.join(' or ')}` : ''}`;
    throw new Refusal('conflict', `${name} needs the approval of ${whom}, and there is none who could give it.`);
  }
  for (const user of asked.slice(0, MOST_ASKED)) {
    tellPerson(change, user, {
      title: `${change.actor} asks for approval to run ${name}`,
      text: `Answer in the console's :actions view, or with \`tocsin actions approve ${row.number}\`.`,
    });
  }
}

export async function approveRun(change: Change, number: number): Promise<ActionRun> {
  const row = await needRun(change, number);
  if (row.state !== 'awaiting_approval')
    throw new Refusal('conflict', `Run ${number} is ${row.state}, and needs no approval.`);
  if (row.started_by === change.actor)
    throw new Refusal('forbidden', 'Someone else must approve a run that you asked for.');
  const outline: ActionOutline = JSON.parse((await needAction(change, row.slug)).definition);
  checkTeam(change, outline, 'approve');
  await saveRun(change, Object.assign(row, { state: 'queued', approved_by: change.actor }));
  queue(change, number, outline);
  await announce(change, row, actionEvents.approved, {});
  return runOf(row);
}

export async function cancelRun(change: Change, number: number, { name, role }: Caller): Promise<ActionRun> {
  const row = await needRun(change, number);
  if (row.ended_at !== null) throw new Refusal('conflict', `Run ${number} has ended already: ${row.state}.`);
  if (row.started_by !== name && !roleAllows(role, 'editor')) {
    throw new Refusal('forbidden', `Only ${row.started_by} or an editor may cancel run ${number}.`);
  }
  // A running job is left its lease, so that what the script said last is still stored.
  if (row.state === 'queued') change.cancel(jobKey(number));
  await endRun(change, row, { state: 'cancelled', error: `stopped by ${name}` });
  return runOf(row);
}
