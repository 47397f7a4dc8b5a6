import { sql } from 'kysely';
import { keyOf } from '../ids.ts';
import type { View } from '../kernel.ts';

/** How a sender names a group: by its id, its number, or the sender's own key for an alert in it. */
export type Named = { id: string } | { number: number } | { fingerprint: string };

interface Found {
  id: string;
  number: number;
  open: boolean;
  /** Of its alerts, newest first. */
  fingerprints: string[];
}

/** A group of this integration, and of no other: a key reaches only what it raised. */
export async function namedGroup({ db }: View, integration: string, named: Named): Promise<Found | undefined> {
  const groups = db.selectFrom('groups').select(['id', 'number', 'state']).where('integration', '=', integration);
  const holding = (fingerprint: string): typeof groups => {
    const alerts = db
      .selectFrom('alerts')
      .select('group_number')
      .where('integration', '=', integration)
      .where('fingerprint', '=', keyOf(fingerprint))
      .where('live', '=', sql.lit(1));
    return groups.where('number', 'in', alerts).orderBy('urgency');
  };
  const query =
    'fingerprint' in named
      ? holding(named.fingerprint)
      : 'id' in named
        ? groups.where('id', '=', keyOf(named.id))
        : groups.where('number', '=', named.number);
  const group = await query.limit(1).executeTakeFirst();
  if (!group) return undefined;
  const { id, number, state } = group;
  const alerts = db.selectFrom('alerts').select('fingerprint').where('group_number', '=', number).orderBy('id', 'desc');
  const fingerprints = (await alerts.limit(1000).execute()).map((alert) => alert.fingerprint);
  return { id, number, open: state !== 'resolved', fingerprints };
}
