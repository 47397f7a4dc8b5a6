import { iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { incidentEvents } from '../../contract/incidents/events.ts';
import type { Declaration, Incident, IncidentSource, Revision, Visibility } from '../../contract/incidents/index.ts';
import { hasEnded, INCIDENT_SUBJECT, type IncidentStatus, SEVERITY_FOR_GROUP } from '../../contract/incidents/words.ts';
import { shorten } from '../../contract/text.ts';
import { groupActions } from '../alerts/actions.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { newId } from '../ids.ts';
import type { Change } from '../kernel.ts';
import { sightOf } from '../teams/sight.ts';
import { link, setImpact } from './links.ts';
import { Editing } from './records.ts';
import { standDown, summon } from './responders.ts';

/** Pages the lead and the responders, but for whoever declares it. `owners` are those it has besides its groups'. */
export async function declareIncident(
  change: Change,
  given: Declaration,
  source: IncidentSource,
  owners: string[] = [],
): Promise<Incident> {
  const groups = await change.unit(GroupSet).need(given.groups ?? []);
  const title = given.title ?? groups[0]?.title;
  if (title === undefined)
    throw new Refusal('invalid', 'Give the incident a title, or an alert group to take it from.');
  const [worst = 'P3'] = groups.map(({ severity }) => SEVERITY_FOR_GROUP[severity]).sort();
  const now = iso(change.now);
  const incident: Incident = {
    id: newId(),
    number: change.count('incident'),
    title: shorten(title, 500),
    summary: given.summary ?? shorten(groups[0]?.message ?? '', 10_000),
    severity: given.severity ?? worst,
    status: 'investigating',
    lead: given.lead ?? null,
    responders: [],
    groups: [],
    services: [],
    environments: [],
    functionalities: [],
    teams: [],
    owners,
    declared_by: change.actor,
    started_at: now,
    declared_at: now,
    updated_at: now,
    identified_at: null,
    mitigated_at: null,
    ended_at: null,
  };
  const editing = new Editing(change, incident, source);
  editing.record(incidentEvents.created, {}, { visibility: 'external' });
  setImpact(editing, given);
  await link(editing, given.groups ?? []);
  const others = (given.responders ?? []).filter(({ kind, name }) => kind !== 'user' || name !== given.lead);
  await summon(editing, given.lead ? [{ kind: 'user', name: given.lead }, ...others] : others);
  change.count('incidents_open');
  return editing.save();
}

async function setStatus(editing: Editing, to: IncidentStatus): Promise<void> {
  const { change, incident } = editing;
  const [from, now] = [incident.status, iso(change.now)];
  if (to === from) return;
  incident.status = to;
  if (to === 'identified') incident.identified_at ??= now;
  if (to === 'monitoring') incident.mitigated_at = now;
  // A fix that did not hold was no mitigation.
  else if (!hasEnded(to)) incident.mitigated_at = null;
  incident.ended_at = hasEnded(to) ? (incident.ended_at ?? now) : null;
  change.count('incidents_open', Number(hasEnded(from)) - Number(hasEnded(to)));
  editing.record(incidentEvents.status, { from, to }, { visibility: 'external' });
  if (hasEnded(to)) await standDown(editing, `${editing.name} is ${to}`);
}

/** Gives each field that changed, with the change in words. */
function revise(editing: Editing, given: Revision): [string, string][] {
  const { incident } = editing;
  const { title = incident.title, summary = incident.summary, severity = incident.severity } = given;
  const { lead = incident.lead } = given;
  const changed: [string, string][] = [];
  if (severity !== incident.severity) {
    const verb = severity < incident.severity ? 'raised' : 'lowered';
    changed.push(['severity', `${verb} it from ${incident.severity} to ${severity}`]);
  }
  if (title !== incident.title) changed.push(['title', `renamed it "${title}"`]);
  if (summary !== incident.summary) changed.push(['summary', 'rewrote the summary']);
  if (lead !== incident.lead) {
    if (lead !== null) editing.change.config.need('users', lead);
    const taking = lead === editing.change.actor ? 'took the lead' : `made ${lead} the lead`;
    changed.push(['lead', lead === null ? 'left it with no lead' : taking]);
  }
  Object.assign(incident, { title, summary, severity, lead });
  for (const kind of setImpact(editing, given)) {
    changed.push([kind, `set its ${kind} to ${incident[kind].join(', ') || 'none'}`]);
  }
  return changed;
}

export async function updateIncident(
  change: Change,
  number: number,
  given: Revision,
  source: IncidentSource,
): Promise<Incident> {
  const editing = await Editing.of(change, number, source);
  const { incident } = editing;
  const changed = revise(editing, given);
  const fields = changed.map(([field]) => field);
  if (changed.length > 0) {
    editing.record(incidentEvents.updated, { fields, what: changed.map(([, words]) => words).join(', ') });
  }
  if (given.status) await setStatus(editing, given.status);
  if (given.note)
    editing.record(incidentEvents.note, { text: given.note }, { kind: 'note', visibility: given.visibility });
  if (fields.includes('lead') && incident.lead && !hasEnded(incident.status)) {
    await summon(editing, [{ kind: 'user', name: incident.lead }], given.note);
  }
  if (given.resolve_groups) {
    const user = change.config.get('users', change.actor);
    const kept = await change.unit(GroupSet).load(incident.groups);
    // A responder from outside a restricted team leaves that team's groups as they are.
    const theirs = kept.flatMap((group) =>
      user && sightOf(change.config, user).hidesGroup(group) ? [] : group.number,
    );
    await groupActions.resolve(change, theirs);
  }
  return editing.save();
}

/** An ended incident takes notes too; they reach its postmortem. */
export async function noteIncident(
  change: Change,
  number: number,
  { text, visibility }: { text: string; visibility?: Visibility },
  source: IncidentSource,
): Promise<Incident> {
  return updateIncident(change, number, { note: text, visibility }, source);
}

export async function deleteIncident(change: Change, number: number, source: IncidentSource): Promise<Incident> {
  const editing = await Editing.of(change, number, source);
  const { incident } = editing;
  await standDown(editing, `${editing.name} was deleted`);
  if (!hasEnded(incident.status)) change.count('incidents_open', -1);
  await change.db.deleteFrom('incidents').where('number', '=', number).execute();
  await change.db.deleteFrom('incident_groups').where('incident', '=', number).execute();
  await change.db.deleteFrom('events').where('subject', '=', `${INCIDENT_SUBJECT}${number}`).execute();
  editing.record(incidentEvents.deleted, { was: incident });
  editing.flushEntries();
  return incident;
}
