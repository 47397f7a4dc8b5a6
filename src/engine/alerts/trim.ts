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
  const most = Math.max(numbers.length, payloads.length);
  return most < limit ? Math.max(most, await trimRecovered(db, before, limit)) : most;
}

/** So do alerts that recovered long ago, since a group whose members come and go may never end. */
async function trimRecovered(db: Change['db'], before: number, limit: number): Promise<number> {
  const all = db.selectFrom('alerts').select('id').orderBy('id');
  // Ids follow arrival, so neither query reads past the old rows.
  const young = await all.where('first_seen_at', '>=', before).limit(1).executeTakeFirst();
  const old = young ? all.where('id', '<', young.id) : all;
  const recovered = old
    .where('status', '=', 'resolved')
    .where('last_seen_at', '<', before)
    .where((row) =>
      row.exists(
        row
          .selectFrom('groups')
          .select('number')
          .whereRef('number', '=', 'alerts.group_number')
          .where('resolved_at', 'is', null),
      ),
    );
  const ids = (await recovered.limit(limit).execute()).map(({ id }) => id);
  await db.deleteFrom('alerts').where('id', 'in', ids).execute();
  return ids.length;
}
