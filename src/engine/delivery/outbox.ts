import { iso } from '../../contract/duration.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { groupOf } from '../alerts/present.ts';
import { stateEvents } from '../alerts/states.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { newId } from '../ids.ts';
import { type Change, on, type Unit, type View } from '../kernel.ts';
import { isBundled, pace } from './bundles.ts';
import { serviceOf } from './channels.ts';
import { post } from './send.ts';
import type { Message, Notice, Page, Recipient } from './service.ts';
import { type DeliveryRow, laneOf } from './tables.ts';

/** The messages that one change sends. They leave after it commits, in order for each group and recipient. */
export class Outbox implements Unit {
  private readonly rows: DeliveryRow[] = [];

  constructor(private readonly change: Change) {}

  /** Tells a destination, or a person through it, of a group as it is now. Gives the delivery's id. */
  page(destination: string, group: GroupRow, to?: Recipient, request?: string): number {
    const news = request ? 'firing' : group.state;
    const page: Page = { ...envelope(this.change, to), news, group: groupOf(this.change, group), request };
    return this.queue(destination, page);
  }

  notice(destination: string, { title, text }: Pick<Notice, 'title' | 'text'>, to?: Recipient): number {
    return this.queue(destination, { ...envelope(this.change, to), news: 'notice', title, text });
  }

  async flush(): Promise<void> {
    const rows = this.rows.splice(0);
    for (const row of rows) if (!isBundled(row)) post(this.change, [row]);
    await pace(this.change, rows.filter(isBundled));
    await this.change.put('deliveries', rows);
  }

  private queue(destination: string, message: Message): number {
    const row = deliveryOf(this.change, destination, message);
    this.rows.push(row);
    return row.id;
  }
}

export function envelope({ now }: View, to: Recipient | undefined): Pick<Message, 'id' | 'at' | 'to'> {
  return { id: `msg_${newId()}${newId()}`, at: iso(now), to };
}

export function deliveryOf(change: Change, destination: string, message: Message): DeliveryRow {
  return {
    id: change.count('delivery'),
    key: message.id,
    group_number: message.news === 'notice' ? null : message.group.number,
    destination,
    person: message.to?.name ?? null,
    channel: message.to?.channel ?? null,
    news: message.news,
    status: 'queued',
    held_for: null,
    attempts: 0,
    error: null,
    receipt: null,
    page: JSON.stringify(message),
    created_at: change.now,
    updated_at: change.now,
  };
}

/** Whoever was told of a group is told of its end, and of the states between that their service follows. */
export const tellOfChanges = on(stateEvents, async (change, events) => {
  const groups = await change.unit(GroupSet).load(events.map((event) => event.group));
  const calm = new Map(groups.filter(({ state }) => state !== 'firing').map((group) => [group.number, group]));
  if (calm.size === 0) return;
  const sent = await change.db
    .selectFrom('deliveries')
    .selectAll()
    .where('group_number', 'in', [...calm.keys()])
    .where('status', 'in', ['queued', 'delivered', 'dropped'])
    .orderBy('id')
    .execute();
  // An attempt that timed out, and was then dropped, may have opened an incident there all the same.
  const mayKnow = ({ status, attempts, person, news, group_number }: DeliveryRow): boolean =>
    status !== 'dropped' ||
    (attempts > 0 && !person && news === 'firing' && calm.get(group_number ?? 0)?.state === 'resolved');
  // The last word in each lane is what that recipient believes.
  for (const row of new Map(sent.filter(mayKnow).map((each) => [laneOf(each), each])).values()) {
    const group = calm.get(row.group_number ?? 0);
    const found = serviceOf(change, row.destination);
    if (!group || !found || row.news === group.state) continue;
    const { to }: Page = JSON.parse(row.page);
    const follows = found.service.follows?.(found.destination, to?.channel) ?? ['resolved'];
    if (follows.includes(group.state)) change.unit(Outbox).page(row.destination, group, to);
  }
});
