import { iso } from '../contract/duration.ts';
import type { Event } from '../contract/events.ts';
import type { Db, EventRow } from './tables.ts';

export function eventOf(row: EventRow): Event {
  const { id, type, subject, actor, text } = row;
  return { id, at: iso(row.at), type, group: row.group_number, subject, actor, text, data: JSON.parse(row.data) };
}

export async function eventsAfter(db: Db, id: number, limit: number): Promise<Event[]> {
  const rows = await db.selectFrom('events').selectAll().where('id', '>', id).orderBy('id').limit(limit).execute();
  return rows.map(eventOf);
}

/** The newest events about a group or another subject, oldest first. */
export async function timeline(db: Db, about: { group: number } | { subject: string }, limit = 1000): Promise<Event[]> {
  const all = db.selectFrom('events').selectAll().orderBy('id', 'desc').limit(limit);
  const query =
    'group' in about ? all.where('group_number', '=', about.group) : all.where('subject', '=', about.subject);
  return (await query.execute()).reverse().map(eventOf);
}
