import { groupLinked } from '../../contract/incidents/events.ts';
import type { Incident } from '../../contract/incidents/index.ts';
import { INCIDENT_SUBJECT } from '../../contract/incidents/words.ts';
import type { Change } from '../kernel.ts';
import type { Scrub } from '../scrub.ts';

/** Takes a group's words out of each incident that it has been in. Gives those, and the pages that they sent. */
export async function wipeInIncidents(
  change: Change,
  group: number,
  scrub: Scrub,
): Promise<{ incidents: number[]; pages: number[] }> {
  const { db } = change;
  // An incident keeps the title that it took from a group after that is unlinked.
  const told = db.selectFrom('events').select('data').where('group_number', '=', group);
  const once = (await told.where('type', '=', groupLinked.type).execute()).map(({ data }) => JSON.parse(data));
  const still = await db.selectFrom('incident_groups').select('incident').where('group_number', '=', group).execute();
  const incidents = [...new Set<number>([...once, ...still].map(({ incident }) => incident))];

  const rows = await db.selectFrom('incidents').selectAll().where('number', 'in', incidents).execute();
  for (const row of rows) {
    const was: Incident = JSON.parse(row.document);
    row.document = JSON.stringify({ ...was, title: scrub.text(was.title), summary: scrub.text(was.summary) });
  }
  await change.put('incidents', rows, ['number']);

  const all = await db.selectFrom('incident_groups').selectAll().where('incident', 'in', incidents).execute();
  const links = all.filter((link) => link.role === 'page' || link.group_number === group);
  for (const link of links) link.title = link.group_number === group ? scrub.instead : scrub.text(link.title);
  await change.put('incident_groups', links, ['incident', 'group_number']);

  const subjects = incidents.map((number) => INCIDENT_SUBJECT + number);
  const entries = await db.selectFrom('events').selectAll().where('subject', 'in', subjects).execute();
  for (const entry of entries) {
    const data = JSON.parse(entry.data);
    // An action's last line may be any part of the payload.
    if (data.kind !== 'action' || data.group !== group) continue;
    entry.text = `action run ${data.run} on #${group}: ${scrub.instead}`;
    entry.data = JSON.stringify({ ...data, text: entry.text });
  }
  await scrub.events(change, entries);
  return { incidents, pages: links.flatMap((link) => (link.role === 'page' ? link.group_number : [])) };
}
