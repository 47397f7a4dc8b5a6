import { type Destination, deliveryEvents } from '../../contract/deliveries.ts';
import { MINUTE, SECOND } from '../../contract/duration.ts';
import { messageOf } from '../../contract/errors.ts';
import { shorten } from '../../contract/text.ts';
import type { Change, Conclusion, Errand, View } from '../kernel.ts';
import type { Message, Outcome, Service } from './service.ts';
import { type DeliveryRow, laneOf } from './tables.ts';

/** With the waits below, a little over two hours of trying. */
const MOST_ATTEMPTS = 30;
const LONGEST_WAIT = 5 * MINUTE;
const LONGEST_ASKED_WAIT = 60 * MINUTE;

export function serviceOf(
  { config, engine }: View,
  name: string,
): { destination: Destination; service: Service } | undefined {
  const destination = config.get('destinations', name);
  const service = engine.parts.services.find(({ type }) => type === destination?.type);
  return destination && service && { destination, service };
}

/** Doubles from a second. The spread comes from the id, so retries do not march in step, yet replay repeats them. */
function backoff({ id }: DeliveryRow, attempt: number): number {
  return Math.round(Math.min(LONGEST_WAIT, SECOND * 2 ** (attempt - 1)) * (1 + ((id * 37) % 100) / 400));
}

async function earlierInLane({ db }: View, row: DeliveryRow): Promise<DeliveryRow[]> {
  const query = db
    .selectFrom('deliveries')
    .selectAll()
    .where('group_number', '=', row.group_number)
    .where('id', '<', row.id);
  return (await query.orderBy('id').execute()).filter((other) => laneOf(other) === laneOf(row));
}

async function isOvertaken({ db }: View, row: DeliveryRow, service: Service): Promise<boolean> {
  if (row.news !== 'firing' || !(row.person || service.wakes)) return false;
  const group = await db.selectFrom('groups').select('state').where('number', '=', row.group_number).executeTakeFirst();
  return group?.state !== 'firing';
}

export const sendDelivery: Errand<number> = {
  kind: 'delivery.send',
  async run(id, { engine, number: attempt, signal }): Promise<Conclusion> {
    const view = await engine.view();
    const row = await view.db.selectFrom('deliveries').selectAll().where('id', '=', id).executeTakeFirst();
    if (!row) return async () => {};
    const found = serviceOf(view, row.destination);
    if (!found)
      return (change) => record(change, row, attempt, { result: 'rejected', reason: 'the destination was deleted' });

    const message: Message = JSON.parse(row.page);
    const earlier = message.news === 'notice' ? [] : await earlierInLane(view, row);
    const neverTold = !['firing', 'notice'].includes(row.news) && !earlier.some(({ status }) => status === 'delivered');
    if (neverTold || (await isOvertaken(view, row, found.service))) {
      return (change) => update(change, row, { status: 'dropped' });
    }
    const receipt = earlier.findLast((other) => other.receipt)?.receipt;
    if (receipt && message.news !== 'notice') message.receipt = JSON.parse(receipt);

    const outcome = await found.service
      .send(message, { destination: found.destination, engine, now: view.now, signal })
      .catch((error): Outcome => ({ result: 'retry', reason: messageOf(error) }));
    return (change) => record(change, row, attempt, outcome);
  },
};

async function update(change: Change, { id }: DeliveryRow, fields: Partial<DeliveryRow>): Promise<void> {
  await change.db
    .updateTable('deliveries')
    .set({ ...fields, updated_at: change.now })
    .where('id', '=', id)
    .execute();
}

async function record(change: Change, row: DeliveryRow, attempt: number, outcome: Outcome): ReturnType<Conclusion> {
  const { id: delivery, destination, person, channel, news } = row;
  const data = { delivery, destination, person, channel, news, attempt };
  const about = { group: row.group_number ?? undefined };
  if (outcome.result === 'delivered') {
    const receipt = outcome.receipt ? JSON.stringify(outcome.receipt) : null;
    change.emit(deliveryEvents.delivered, data, about);
    return update(change, row, { status: 'delivered', attempts: attempt, error: null, receipt });
  }
  const error = shorten(outcome.reason, 300);
  if (outcome.result === 'rejected' || attempt >= MOST_ATTEMPTS) {
    change.emit(deliveryEvents.failed, { ...data, error }, about);
    return update(change, row, { status: 'failed', attempts: attempt, error });
  }
  const wait = Math.max(backoff(row, attempt), Math.min(LONGEST_ASKED_WAIT, outcome.after ?? 0));
  change.emit(deliveryEvents.retrying, { ...data, error, wait }, about);
  await update(change, row, { attempts: attempt, error });
  return { retryAt: change.now + wait };
}
