import { urgency } from '../../contract/words.ts';
import type { Change } from '../kernel.ts';

/** Everything about a group goes with it. An open group is never trimmed, however old. */
export async function trimGroups({ db }: Change, before: number, limit: number): Promise<number> {
  const ended = await db
    .selectFrom('groups')
    .select('number')
    .where('urgency', '=', urgency('resolved', 'info'))
    .where('resolved_at', '<', before)
    .orderBy('number')
    .limit(limit)
    .execute();
  const numbers = ended.map(({ number }) => number);
  for (const table of ['alerts', 'signals', 'events', 'escalations', 'deliveries'] as const) {
    await db.deleteFrom(table).where('group_number', 'in', numbers).execute();
  }
  await db.deleteFrom('groups').where('number', 'in', numbers).execute();
  // Old payloads go even from open groups, where a sender may repeat itself for ever.
  const oldest = db.selectFrom('signals').select(['id', 'at']).orderBy('id').limit(limit);
  const payloads = (await oldest.execute()).filter(({ at }) => at < before).map(({ id }) => id);
  await db.deleteFrom('signals').where('id', 'in', payloads).execute();
  return Math.max(numbers.length, payloads.length);
}
