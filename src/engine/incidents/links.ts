import { CATALOG, type CatalogKind } from '../../contract/catalog.ts';
import { iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { groupLinked, incidentEvents } from '../../contract/incidents/events.ts';
import type { Declaration } from '../../contract/incidents/index.ts';
import { incidentName } from '../../contract/incidents/words.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { CATALOG_KINDS, entriesNamedBy } from '../catalog/entries.ts';
import { type Editing, type LinkRow, openLinks } from './records.ts';

const MOST_LINKED = 1000;

export function including(list: readonly string[], ...more: (string | null | undefined)[]): string[] {
  return [...new Set([...list, ...more.flatMap((each) => each ?? [])])];
}

/** Replaces each list that is given, and gives the names of those that changed. */
export function setImpact({ change, incident }: Editing, given: Pick<Declaration, CatalogKind>): CatalogKind[] {
  return CATALOG_KINDS.filter((kind) => {
    const names = given[kind] && including(given[kind]);
    if (!names || String(names) === String(incident[kind])) return false;
    // One that has since left the catalog may stay.
    const added = names.filter((name) => !incident[kind].includes(name));
    incident.teams = including(incident.teams, ...added.map((name) => change.config.need(kind, name).team));
    incident[kind] = names;
    return true;
  });
}

/** What the groups' labels name in the catalog joins the incident's impact. */
export async function link(editing: Editing, numbers: readonly number[]): Promise<void> {
  const { change, incident } = editing;
  const fresh = [...new Set(numbers)].filter((number) => !incident.groups.includes(number));
  if (fresh.length === 0) return;
  if (incident.groups.length + fresh.length > MOST_LINKED) {
    throw new Refusal('too_large', 'An incident holds at most 1,000 alert groups; attach them to one another instead.');
  }
  const [taken] = await openLinks(change, fresh);
  if (taken) {
    const fix = taken.role === 'page' ? 'it pages a responder' : 'work there, or unlink it first';
    throw new Refusal('conflict', `#${taken.group_number} is already part of ${incidentName(taken.incident)}; ${fix}.`);
  }
  const rows: LinkRow[] = [];
  for (const { number, title, created_at, labels, team, integration } of await change.unit(GroupSet).need(fresh)) {
    rows.push({ incident: incident.number, group_number: number, role: 'linked', title, opened_at: created_at });
    const entries = entriesNamedBy(change.config, JSON.parse(labels));
    for (const list of CATALOG_KINDS) {
      const named = entries.filter(({ kind }) => kind === CATALOG[list]).map(({ name }) => name);
      incident[list] = including(incident[list], ...named);
    }
    incident.teams = including(incident.teams, team, ...entries.map((entry) => entry.team));
    incident.owners = including(incident.owners, team, change.config.get('integrations', integration)?.team);
    incident.started_at = iso(Math.min(Date.parse(incident.started_at), created_at));
    change.emit(groupLinked, { incident: incident.number, linked: true }, { group: number });
  }
  await change.put('incident_groups', rows, ['incident', 'group_number']);
  incident.groups.push(...fresh);
  editing.record(incidentEvents.linked, { groups: fresh });
}

export async function unlink(editing: Editing, numbers: readonly number[]): Promise<void> {
  const { change, incident } = editing;
  const stranger = numbers.find((number) => !incident.groups.includes(number));
  if (stranger) throw new Refusal('not_found', `#${stranger} is not linked to ${editing.name}.`);
  const own = change.db.deleteFrom('incident_groups').where('incident', '=', incident.number);
  await own.where('group_number', 'in', numbers).execute();
  incident.groups = incident.groups.filter((number) => !numbers.includes(number));
  const left = await change.db
    .selectFrom('incident_groups')
    .select('opened_at')
    .where('incident', '=', incident.number)
    .execute();
  incident.started_at = iso(Math.min(Date.parse(incident.declared_at), ...left.map((row) => row.opened_at)));
  for (const { number } of await change.unit(GroupSet).load([...numbers])) {
    change.emit(groupLinked, { incident: incident.number, linked: false }, { group: number });
  }
  editing.record(incidentEvents.unlinked, { groups: [...new Set(numbers)] });
}
