import { deliveryEvents } from '../../contract/deliveries.ts';
import { MINUTE, SECOND } from '../../contract/duration.ts';
import { groupBy } from '../../contract/grouped.ts';
import { shorten } from '../../contract/text.ts';
import { type State, severityRank } from '../../contract/words.ts';
import { prepared } from '../../store/prepared.ts';
import type { Change, Conclusion, Errand, View } from '../kernel.ts';
import { serviceOf } from './channels.ts';
import type { Message, Outcome, Page, Service } from './service.ts';
import { asRetry } from './service.ts';
import { type DeliveryRow, factsOf, laneOf } from './tables.ts';
import { wordedFor } from './wording.ts';

/** With the waits below, a little over two hours of trying. */
const MOST_ATTEMPTS = 30;
const LONGEST_WAIT = 5 * MINUTE;
const LONGEST_ASKED_WAIT = 60 * MINUTE;

/** Sends these rows as one message, after the change commits. Several share a destination, a recipient and their news. */
export function post(change: Change, rows: readonly DeliveryRow[]): void {
  const [first] = rows;
  if (!first) return;
  const lane = first.group_number === null ? undefined : laneOf(first);
  const ids = rows.map(({ id }) => id);
  change.dispatch(sendDelivery, ids, { pool: first.destination, lane });
}

/** Doubles from a second. The spread comes from the id, so retries do not march in step, yet replay repeats them. */
function backoff(id: number, attempt: number): number {
  return Math.round(Math.min(LONGEST_WAIT, SECOND * 2 ** (attempt - 1)) * (1 + ((id * 37) % 100) / 400));
}

const deliveriesWith = prepared((db, ids: number[]) =>
  db.selectFrom('deliveries').selectAll().where('id', 'in', ids).orderBy('id'),
);

const triedFor = prepared((db, groups: number[]) =>
  db.selectFrom('deliveries').selectAll().where('group_number', 'in', groups).where('attempts', '>', 0).orderBy('id'),
);

/** A delivery whose turn has come. */
interface Due {
  row: DeliveryRow;
  message: Message;
  /** Why it is no longer worth sending. */
  needless?: string;
}

/** What has become of the groups, and what their recipients have been told before. */
async function review(view: View, rows: DeliveryRow[], service: Service): Promise<Due[]> {
  const { db } = view;
  const numbers = rows.flatMap((row) => row.group_number ?? []);
  if (numbers.length === 0) return rows.map((row) => ({ row, message: JSON.parse(row.page) }));
  const history = groupBy(await triedFor(db, numbers), laneOf);
  const states = new Map<number, State>();
  if (rows.some(({ news, person }) => news === 'firing' && (person || service.wakes))) {
    const groups = await db.selectFrom('groups').select(['number', 'state']).where('number', 'in', numbers).execute();
    for (const { number, state } of groups) states.set(number, state);
  }
  return rows.map((row) => {
    const before = (history.get(laneOf(row)) ?? []).filter(({ id }) => id < row.id);
    const receipt = before.findLast((other) => other.receipt)?.receipt;
    const message: Page = { ...JSON.parse(row.page), ...(receipt && { receipt: JSON.parse(receipt) }) };
    const needless = row.news === 'firing' ? overtaken(message, states.get(message.group.number)) : untold(row, before);
    return { row, message, needless };
  });
}

/** Nobody is woken for a group that someone already has, unless that someone asked for them. */
function overtaken({ request }: Page, state: State = 'firing'): string | undefined {
  return state === 'resolved' || (state !== 'firing' && !request) ? `the group is ${state}` : undefined;
}

function untold({ news, person }: DeliveryRow, before: DeliveryRow[]): string | undefined {
  // An attempt that timed out may have opened an incident there all the same, and that must be closed.
  const mayKnow = news === 'resolved' && !person && before.some(({ status }) => status === 'dropped');
  return mayKnow || before.some(({ status }) => status === 'delivered') ? undefined : 'they never heard of the group';
}

/** One message for them all, led by the worst. A group that is in it twice counts once. */
function bundleOf(messages: Message[]): Message | undefined {
  if (messages.length < 2) return messages[0];
  const pages = messages as Page[];
  const latest = [...new Map(pages.map((page) => [page.group.number, page])).values()];
  const [lead, ...rest] = latest.sort((a, b) => severityRank(b.group.severity) - severityRank(a.group.severity));
  const important = pages.some(({ to }) => to?.important);
  const bundled = rest.length > 0 ? rest.map(({ group }) => group) : undefined;
  return lead && { ...lead, to: lead.to && { ...lead.to, important }, bundled };
}

export const sendDelivery: Errand<number[]> = {
  kind: 'delivery.send',
  async run(ids, { engine, number: attempt, signal }): Promise<Conclusion> {
    const view = await engine.view();
    const rows = (await deliveriesWith(view.db, ids)).filter(({ status }) => status === 'queued');
    const found = serviceOf(view, rows[0]?.destination ?? '');
    if (!found) {
      return (change) => record(change, rows, attempt, { result: 'rejected', reason: 'the destination was deleted' });
    }
    const due = await review(view, rows, found.service);
    const wanted = due.filter(({ needless }) => !needless);
    const bundle = bundleOf(wanted.map((each) => each.message));
    const message = bundle && (await wordedFor(view, bundle, found.destination));
    const sending = { destination: found.destination, engine, now: view.now, signal };
    const outcome = message && (await found.service.send(message, sending).catch(asRetry));
    return async (change) => {
      await drop(change, due, attempt);
      const sent = wanted.map(({ row }) => row);
      return outcome && record(change, sent, attempt, outcome);
    };
  },
};

async function update(change: Change, rows: DeliveryRow[], fields: Partial<DeliveryRow>): Promise<void> {
  if (rows.length === 0) return;
  const ids = rows.map(({ id }) => id);
  await change.db
    .updateTable('deliveries')
    .set({ ...fields, updated_at: change.now })
    .where('id', 'in', ids)
    .execute();
}

const timelineOf = (row: DeliveryRow): { group?: number } => ({ group: row.group_number ?? undefined });

function drop(change: Change, due: Due[], attempt: number): Promise<void> {
  const rows: DeliveryRow[] = [];
  for (const { row, needless: why } of due) {
    if (!why) continue;
    change.emit(deliveryEvents.dropped, { ...factsOf(row, attempt), why }, timelineOf(row));
    rows.push(row);
  }
  return update(change, rows, { status: 'dropped' });
}

/** Puts one attempt's outcome on each timeline, and asks for another attempt if it may yet work. */
export async function record(
  change: Change,
  rows: DeliveryRow[],
  attempts: number,
  outcome: Outcome,
): ReturnType<Conclusion> {
  const groups = new Set(rows.map((row) => row.group_number)).size;
  const bundle = groups > 1 ? groups : undefined;
  const facts = (row: DeliveryRow): ReturnType<typeof factsOf> & { bundle?: number } => ({
    ...factsOf(row, attempts),
    bundle,
  });
  if (outcome.result === 'delivered') {
    for (const row of rows) change.emit(deliveryEvents.delivered, facts(row), timelineOf(row));
    const receipt = outcome.receipt ? JSON.stringify(outcome.receipt) : null;
    return update(change, rows, { status: 'delivered', attempts, error: null, receipt });
  }
  const error = shorten(outcome.reason, 300);
  if (outcome.result === 'rejected' || attempts >= MOST_ATTEMPTS) {
    for (const row of rows) change.emit(deliveryEvents.failed, { ...facts(row), error }, timelineOf(row));
    return update(change, rows, { status: 'failed', attempts, error });
  }
  const asked = Math.min(LONGEST_ASKED_WAIT, outcome.after ?? 0);
  const wait = outcome.wait ?? Math.max(backoff(rows[0]?.id ?? 0, attempts), asked);
  for (const row of rows) change.emit(deliveryEvents.retrying, { ...facts(row), error, wait }, timelineOf(row));
  await update(change, rows, { attempts, error });
  return { retryAt: change.now + wait };
}
