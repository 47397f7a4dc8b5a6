// A service may accept a message, and say only later that it never reached the phone.
import { MINUTE } from '../../contract/duration.ts';
import { deliveryReported } from '../../contract/replies.ts';
import type { Change, View } from '../kernel.ts';

/** No service is asked about a message that is older, so one not reported lost by then has arrived. */
export const LOSS_HEARD_WITHIN = 10 * MINUTE;
const MOST_REVIEWED = 200;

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

interface Accepted {
  id: number;
  lost: boolean;
  /** The same for all the deliveries of a bundle. */
  receipt: string | null;
}

/** The latest pages that a destination accepted, newest first. Nobody asks what became of other messages. */
async function acceptedBy({ db }: View, destination: string): Promise<Accepted[]> {
  const rows = await db
    .selectFrom('deliveries')
    .select(['id', 'status', 'receipt'])
    .where('destination', '=', destination)
    .where('receipt', 'is not', null)
    .where('news', '=', 'firing')
    .orderBy('updated_at', 'desc')
    .orderBy('id', 'desc')
    .limit(MOST_REVIEWED)
    .execute();
  return rows.map(({ status, ...row }) => ({ ...row, lost: status === 'failed' }));
}

/** How many messages were lost one after another, this among them. By order of sending, as reports come in any order. */
export async function lostInARow(view: View, destination: string, delivery: number): Promise<number> {
  let run: Accepted[] = [];
  const isFound = (): boolean => run.some(({ id }) => id === delivery);
  for (const page of await acceptedBy(view, destination)) {
    if (page.lost) run.push(page);
    else if (isFound()) break;
    else run = [];
  }
  return isFound() ? new Set(run.map(({ receipt }) => receipt)).size : 1;
}

/** Whether this page, which was not reported lost, came after the destination's last loss. */
export async function outlastedLosses(view: View, destination: string, delivery: number): Promise<boolean> {
  const accepted = await acceptedBy(view, destination);
  const lastLoss = accepted.findIndex(({ lost }) => lost);
  return lastLoss < 0 || accepted.slice(0, lastLoss).some(({ id }) => id === delivery);
}
