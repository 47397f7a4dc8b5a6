import { deliveryEvents } from '../../contract/deliveries.ts';
import { MINUTE } from '../../contract/duration.ts';
import { groupBy } from '../../contract/grouped.ts';
import type { Change, Deadline } from '../kernel.ts';
import { post } from './send.ts';
import { type DeliveryRow, factsOf, type PaceRow } from './tables.ts';

/** A phone gets this many texts, or calls, within a window; the rest wait for its end and go as one. */
const ALONE = 3;
const WINDOW = MINUTE;

export function isBundled({ channel, group_number }: DeliveryRow): boolean {
  return group_number !== null && (channel === 'sms' || channel === 'call');
}

function byBundle(rows: readonly DeliveryRow[]): Map<string, DeliveryRow[]> {
  return groupBy(rows, (row) => row.held_for ?? JSON.stringify([row.destination, row.person, row.channel, row.news]));
}

/** Posts or holds rows that are about to be stored. Those of one change go together, since they are here together. */
export async function pace(change: Change, rows: readonly DeliveryRow[]): Promise<void> {
  if (rows.length === 0) return;
  const { db, now } = change;
  const bundles = byBundle(rows);
  const stored = await db
    .selectFrom('delivery_paces')
    .selectAll()
    .where('bundle', 'in', [...bundles.keys()])
    .execute();
  const paces: PaceRow[] = [];
  for (const [bundle, members] of bundles) {
    // The second test is for a clock that was set back.
    const open = stored.find((each) => each.bundle === bundle && each.until_at > now && each.until_at <= now + WINDOW);
    const { sent, until_at } = open ?? { sent: 0, until_at: now + WINDOW };
    if (sent < ALONE) {
      paces.push({ bundle, sent: sent + 1, until_at });
      post(change, members);
      continue;
    }
    for (const row of members) {
      row.held_for = bundle;
      change.emit(deliveryEvents.held, { ...factsOf(row, 0), wait: until_at - now }, { group: row.group_number ?? 0 });
    }
    // Keyed by window too, or a release that is running late would be put off by the next one.
    change.schedule(releaseBundles, bundle, { at: until_at, key: `bundle ${bundle} ${until_at}` });
  }
  await change.put('delivery_paces', paces, ['bundle']);
}

export const releaseBundles: Deadline<string> = {
  kind: 'delivery.release',
  elapsed: true,
  async due(change, bundles) {
    const { db, now } = change;
    const held = await db.selectFrom('deliveries').selectAll().where('held_for', 'in', bundles).orderBy('id').execute();
    for (const members of byBundle(held).values()) post(change, members);
    await db.updateTable('deliveries').set({ held_for: null }).where('held_for', 'in', bundles).execute();
    // The storm is taken to go on: one message a window, until a window passes with nothing held.
    const paces = bundles.map((bundle) => ({ bundle, sent: ALONE, until_at: now + WINDOW }));
    await change.put('delivery_paces', paces, ['bundle']);
  },
};
