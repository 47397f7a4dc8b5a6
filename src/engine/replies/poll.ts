import { type Destination, deliveryEvents } from '../../contract/deliveries.ts';
import { DAY, MINUTE, SECOND } from '../../contract/duration.ts';
import { messageOf } from '../../contract/errors.ts';
import { serviceOf } from '../delivery/channels.ts';
import { type Change, type Conclusion, type Errand, on, type View } from '../kernel.ts';
import { hearingOf, type Poller, rowNamed, started, type Told, updateRow } from './hearing.ts';

/** Pushover allows a receipt to be read no more often than this. */
const SOONEST = 5 * SECOND;
/** Someone who answers just after the group resolved is still told so. */
const AFTERWARDS = 10 * MINUTE;
const MOST_AWAITED = 1000;

const nameOf = (destination: string): string => `poll ${destination}`;

function pollerOf(view: View, name: string): { destination: Destination; poller: Poller<object> } | undefined {
  const found = serviceOf(view, name);
  return found?.service.poller && { destination: found.destination, poller: found.service.poller };
}

/** What a destination has delivered that may yet be answered, newest first. */
export async function awaited({ db, now }: View, destination: string): Promise<Told[]> {
  const rows = await db
    .selectFrom('deliveries')
    .innerJoin('groups', 'groups.number', 'deliveries.group_number')
    .select(['deliveries.updated_at as at', 'person', 'news', 'receipt', 'groups.number as group', 'groups.state'])
    .select(['deliveries.id as delivery', 'groups.acknowledged_at', 'groups.silenced_at'])
    .where('destination', '=', destination)
    .where('receipt', 'is not', null)
    .where('news', '=', 'firing')
    .where('deliveries.updated_at', '>', now - DAY)
    .where((row) => row.or([row('groups.state', '!=', 'resolved'), row('groups.resolved_at', '>', now - AFTERWARDS)]))
    .orderBy('deliveries.updated_at', 'desc')
    .orderBy('deliveries.id', 'desc')
    .limit(MOST_AWAITED)
    .execute();
  return rows.map(({ acknowledged_at, silenced_at, ...row }) => ({
    ...row,
    receipt: JSON.parse(row.receipt ?? '{}'),
    unanswered: row.state !== 'resolved' && row.at >= (acknowledged_at ?? silenced_at ?? 0),
  }));
}

async function toAskAbout(view: View, name: string): Promise<Told[]> {
  const found = pollerOf(view, name);
  if (!found) return [];
  return (await awaited(view, name)).filter((told) => found.poller.awaits(found.destination, told, view.now));
}

/** Answers come within minutes or hardly at all, so the older a page, the less often it is asked about. */
function pause({ at, state }: Told, now: number): number {
  const [least, most] = state === 'firing' ? [SOONEST, MINUTE] : [3 * SOONEST, 5 * MINUTE];
  return Math.min(most, Math.max(least, Math.round((now - at) / 60)));
}

async function askAt(change: Change, destination: string, due_at: number): Promise<void> {
  const name = nameOf(destination);
  await change.db
    .insertInto('listeners')
    .values({ name, due_at, troubled: 0 })
    .onConflict((conflict) => conflict.column('name').doUpdateSet({ due_at }))
    .execute();
  change.dispatch(poll, destination, { key: name, pool: destination, at: due_at });
}

export const poll: Errand<string> = {
  kind: 'replies.poll',
  async run(name, { engine, signal }): Promise<Conclusion> {
    if (!started.has(engine)) return async () => {};
    const view = await engine.view();
    const [found, row, told] = [pollerOf(view, name), await rowNamed(view, nameOf(name)), await toAskAbout(view, name)];
    let failed = false;
    if (found && row && told.length > 0) {
      await found.poller.poll(hearingOf(view, row, found.destination, signal), told).catch((error) => {
        failed = true;
        if (!signal.aborted)
          engine.parts.log.warn({ destination: name, why: messageOf(error) }, 'cannot ask for answers');
      });
    }
    return async (change, held) => {
      if (!held) return;
      const pauses = (await toAskAbout(change, name)).map((each) => pause(each, change.now));
      if (pauses.length === 0) return updateRow(change, nameOf(name), { due_at: null });
      return askAt(change, name, change.now + Math.max(Math.min(...pauses), failed ? 6 * SOONEST : 0));
    };
  },
};

export const askAfterPages = on([deliveryEvents.delivered], async (change, events) => {
  const paged = events.flatMap(({ data }) => (data.news === 'firing' ? [data.destination] : []));
  for (const destination of new Set(paged)) {
    if (!pollerOf(change, destination)) continue;
    // One that is due sooner, or under way, is left alone: in a storm it would be put off for ever.
    const due = (await rowNamed(change, nameOf(destination)))?.due_at ?? Number.POSITIVE_INFINITY;
    if (due > change.now + SOONEST) await askAt(change, destination, change.now + SOONEST);
  }
});
