// Reading the event log by type and by time, which it has no index for.
import { sql } from 'kysely';
import type { Event, EventType } from '../../contract/events.ts';
import { eventOf } from '../../store/event-log.ts';
import type { View } from '../kernel.ts';
import { letOthersRun } from './polled.ts';

export type Typed<Data> = Omit<Event, 'data'> & { data: Data };

export function isA<Data extends object>(event: { type: string }, type: EventType<Data>): event is Typed<Data> {
  return event.type === type.type;
}

export function ofType<Data extends object>(events: readonly { type: string }[], type: EventType<Data>): Typed<Data>[] {
  return events.filter((event) => isA(event, type));
}

const ORDERS = {
  events: { counter: 'event', id: 'id', at: 'at' },
  signals: { counter: 'signal', id: 'id', at: 'at' },
  groups: { counter: 'group', id: 'number', at: 'created_at' },
};

/** The id of the last row before `time`, or 0. Ids rise with time, so halving finds it. */
export async function lastBefore({ db, counters }: View, table: keyof typeof ORDERS, time: number): Promise<number> {
  const [id, at] = [sql.ref<number>(ORDERS[table].id), sql.ref<number>(ORDERS[table].at)];
  let [low, high] = [0, counters[ORDERS[table].counter] ?? 0];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    const from = db
      .selectFrom(table)
      .select([id.as('id'), at.as('at')])
      .where(id, '>=', middle);
    const row = await from.orderBy(id).limit(1).executeTakeFirst();
    if (row && row.at < time) low = row.id;
    else high = middle - 1;
  }
  return low;
}

const STRIDE = 2000;

/** Walks a stretch of the log in short steps, so that paging goes on between them. */
export async function* eventsBetween(
  view: View,
  from: number,
  to: number,
  types: string[],
  pause = letOthersRun,
): AsyncGenerator<Event[]> {
  const [first, last] = [await lastBefore(view, 'events', from), await lastBefore(view, 'events', to + 1)];
  for (let after = first; after < last; after += STRIDE) {
    yield await eventsWithin(view, after, Math.min(last, after + STRIDE), types);
    await pause((after - first) / (last - first));
  }
}

export async function eventsWithin({ db }: View, after: number, last: number, types: string[]): Promise<Event[]> {
  const rows = db.selectFrom('events').selectAll().where('id', '>', after).where('id', '<=', last);
  return (await rows.where('type', 'in', types).orderBy('id').execute()).map(eventOf);
}
