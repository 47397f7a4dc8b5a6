import { INCIDENT_SUBJECT } from '../../contract/incidents/words.ts';
import type { Change } from '../kernel.ts';
import { archivedBefore } from '../retention/index.ts';

/** An incident goes with its links and its timeline. Its action runs follow, once it no longer keeps them. */
export async function trimIncidents(change: Change, _: number, limit: number): Promise<number> {
  const { db } = change;
  const ended = db.selectFrom('incidents').select('number').where('ended_at', '<', archivedBefore(change));
  const numbers = (await ended.limit(limit).execute()).map(({ number }) => number);
  const subjects = numbers.map((number) => INCIDENT_SUBJECT + number);
  await db.deleteFrom('events').where('subject', 'in', subjects).where('group_number', 'is', null).execute();
  await db.deleteFrom('incident_groups').where('incident', 'in', numbers).execute();
  await db.deleteFrom('incidents').where('number', 'in', numbers).execute();
  return numbers.length;
}
