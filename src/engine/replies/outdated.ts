import { groupEvents } from '../../contract/groups.ts';
import type { View } from '../kernel.ts';

const { worsened, unacknowledged, unsilenced, unresolved } = groupEvents;
const FIRING_AGAIN = [worsened, unacknowledged, unsilenced, unresolved].map(({ type }) => type);

/** The groups among these that have fired again since someone answered. That answer must not stop the new pages. */
export async function firedAgainSince({ db, now }: View, numbers: number[], answeredAt: number): Promise<number[]> {
  const rows = await db
    .selectFrom('events')
    .select('group_number')
    .distinct()
    .where('group_number', 'in', numbers)
    .where('type', 'in', FIRING_AGAIN)
    .where('at', '>', answeredAt)
    // After the clock was set back, old events lie ahead.
    .where('at', '<=', now)
    .execute();
  return rows.flatMap((row) => row.group_number ?? []);
}
