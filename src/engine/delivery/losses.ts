// A service may accept a message, and say only later that it never reached the phone.
import { deliveryReported } from '../../contract/replies.ts';
import type { Change, View } from '../kernel.ts';

export interface Loss {
  destination: string;
  to: string;
  channel: string;
  status: string;
  /** The delivery. */
  lost: number;
  missed?: boolean;
}

/** A missed call stays delivered, with its error: whoever finds it on their phone is told of the group's end. */
export async function reportLoss(change: Change, group: number, loss: Loss): Promise<void> {
  await change.db
    .updateTable('deliveries')
    .set({ error: loss.status, status: loss.missed ? 'delivered' : 'failed' })
    .where('id', '=', loss.lost)
    .execute();
  change.emit(deliveryReported, loss, { group });
}

export interface Outcomes {
  arrived: boolean;
  waiting: number;
}

/** Of a group's pages from `first` on: whether any stands as delivered, and how many are still on their way. */
export async function outcomesSince({ db }: View, group: number, first: number): Promise<Outcomes> {
  const rows = await db
    .selectFrom('deliveries')
    .select(['status', 'error'])
    .where('group_number', '=', group)
    .where('news', '=', 'firing')
    .where('id', '>=', first)
    .execute();
  return {
    arrived: rows.some(({ status, error }) => status === 'delivered' && error === null),
    waiting: rows.filter(({ status }) => status === 'queued').length,
  };
}
