import { iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { scheduleEvents } from '../../contract/schedules/events.ts';
import type { Swap } from '../../contract/schedules/index.ts';
import type { Change, Handlers, View } from '../kernel.ts';
import { needOwnOrEditor, needPageable, needRoomIn } from './covers.ts';
import { isoSpan, type OnCall, onCall } from './on-call.ts';
import { joined, timesOf } from './periods.ts';
import { askedEnd, askedInstant, checkedSpan } from './ranges.ts';
import { rosterChanged, scheduleId, scheduleNames } from './roster.ts';
import type { SwapRow } from './tables.ts';
import { formatMoment, formatSpan, type Span } from './wall-clock.ts';

const spanOf = (row: SwapRow): Span => ({ start: row.start_at, end: row.end_at });

function statusOf(row: SwapRow, now: number): Swap['status'] {
  if (row.removed_at !== null) return 'deleted';
  if (row.taker !== null) return 'taken';
  return row.start_at <= now ? 'past_due' : 'open';
}

function swapOf(row: SwapRow, schedule: string, who: OnCall, now: number): Swap {
  const { id, giver: user, taker, note } = row;
  const status = statusOf(row, now);
  const shifts = who
    .shifts(schedule, spanOf(row))
    .filter((shift) =>
      status === 'taken'
        ? shift.sources.some((source) => source.kind === 'swap' && source.id === String(id))
        : shift.user === user,
    );
  const times = { created_at: iso(row.created_at), updated_at: iso(row.updated_at) };
  return {
    id,
    schedule,
    user,
    taker,
    ...isoSpan(spanOf(row)),
    status,
    note,
    shifts: joined(shifts).map(isoSpan),
    ...times,
  };
}

async function need({ db, config }: View, id: number): Promise<{ row: SwapRow; schedule: string }> {
  const row = await db.selectFrom('swaps').selectAll().where('id', '=', id).executeTakeFirst();
  const schedule = config.derive(scheduleNames).get(row?.schedule_id ?? '');
  if (!row || schedule === undefined) throw new Refusal('not_found', `There is no swap ${id}; see tocsin swap list.`);
  return { row, schedule };
}

async function save(change: Change, row: SwapRow, schedule: string): Promise<Swap> {
  const saved = { ...row, updated_at: change.now };
  await change.put('swaps', [saved], ['id']);
  rosterChanged(change);
  const who = await onCall(change);
  const { swapRequested, swapTaken, swapCancelled } = scheduleEvents;
  const when = formatSpan(spanOf(row), who.zone(schedule));
  change.emit(
    row.removed_at !== null ? swapCancelled : row.taker === null ? swapRequested : swapTaken,
    { id: row.id, schedule, user: row.giver, taker: row.taker, ...isoSpan(spanOf(row)), when },
    { subject: `schedule:${schedule}` },
  );
  return swapOf(saved, schedule, who, change.now);
}

export async function getSwap(view: View, id: number): Promise<Swap> {
  const { row, schedule } = await need(view, id);
  return swapOf(row, schedule, await onCall(view), view.now);
}

interface SwapRequest extends Span {
  schedule: string;
  user: string;
  note?: string | null;
}

/** Makes a request or, given an id, changes one that nobody has taken. The person need have no shift in it yet. */
export async function requestSwap(change: Change, request: SwapRequest, id?: number): Promise<Swap> {
  const { config, now } = change;
  const { schedule, user, start, end, note = null } = request;
  const { timezone } = config.need('schedules', schedule);
  config.need('users', user);
  checkedSpan(request, timezone);
  if (start <= now) {
    const begins = formatMoment(start, timezone);
    throw new Refusal('invalid', `A swap must start in the future, not ${begins}; for cover now, make an override.`);
  }
  const old = id === undefined ? undefined : (await need(change, id)).row;
  if (old && (old.taker !== null || old.removed_at !== null)) {
    throw new Refusal('conflict', `Swap ${id} is ${statusOf(old, now)} and cannot change; make a new request.`);
  }
  if (!old) await needRoomIn(change, 'swaps', scheduleId(config, schedule));
  const fresh = { taker: null, created_at: now, updated_at: now, taken_at: null, removed_at: null };
  const asked = { schedule_id: scheduleId(config, schedule), giver: user, start_at: start, end_at: end, note };
  return save(change, { ...(old ?? { id: change.count('swap'), ...fresh }), ...asked }, schedule);
}

export const swapHandlers: Handlers = {
  async 'swaps.list'({ schedule, all }, { engine }) {
    const view = await engine.view();
    const { db, config, now } = view;
    let query = db.selectFrom('swaps').selectAll().orderBy('start_at').orderBy('id');
    if (schedule !== undefined) query = query.where('schedule_id', '=', scheduleId(config, schedule));
    if (!all) query = query.where('removed_at', 'is', null).where('end_at', '>', now);
    const who = await onCall(view);
    return (await query.execute()).flatMap((row) => {
      const name = config.derive(scheduleNames).get(row.schedule_id);
      return name === undefined ? [] : [swapOf(row, name, who, now)];
    });
  },

  'swaps.request': (input, { caller, change }) =>
    change(async (change) => {
      const { config, now } = change;
      const { schedule, user = caller.name, note } = input;
      const { timezone: zone = 'UTC' } = config.need('schedules', schedule);
      config.need('users', user);
      needOwnOrEditor(caller, user === caller.name, 'ask for someone else');
      const who = await onCall(change);
      const from = input.from === undefined ? undefined : askedInstant(input.from, zone, now);
      let shift = who.shiftOf(user, schedule, from ?? now);
      if (from === undefined && shift && shift.start <= now) {
        shift = shift.end === null ? undefined : who.shiftOf(user, schedule, shift.end);
      }
      if (!shift) throw new Refusal('invalid', `${user} has no coming shift on ${schedule} to give away.`);
      const start = from ?? shift.start;
      const end = askedEnd(input, start, zone, now) ?? shift.end;
      if (end === null) throw new Refusal('invalid', `${user}'s shift has no end; say when the swap ends.`);
      const span = checkedSpan({ start, end }, zone);
      if (timesOf(user, who.resolve(schedule, span).periods).length === 0) {
        const next = formatMoment(shift.start, zone);
        throw new Refusal('invalid', `${user} is not on ${schedule} ${formatSpan(span, zone)}; their next is ${next}.`);
      }
      return requestSwap(change, { schedule, user, note, ...span });
    }),

  'swaps.take': ({ id, user }, { caller, change }) =>
    change(async (change) => {
      const taker = user ?? caller.name;
      const { row, schedule } = await need(change, id);
      needOwnOrEditor(caller, taker === caller.name, 'take a swap for someone else');
      needPageable(change.config, taker);
      const status = statusOf(row, change.now);
      if (status !== 'open') {
        const why = {
          taken: `was taken by ${row.taker}`,
          deleted: 'was withdrawn',
          past_due: 'began with no taker; make an override instead',
        };
        throw new Refusal('conflict', `Swap ${id} ${why[status]}.`);
      }
      if (taker === row.giver)
        throw new Refusal('invalid', `${taker} asked for swap ${id}; someone else must take it.`);
      return save(change, { ...row, taker, taken_at: change.now }, schedule);
    }),

  'swaps.cancel': ({ id }, { caller, change }) =>
    change(async (change) => {
      const { row, schedule } = await need(change, id);
      needOwnOrEditor(caller, [row.giver, row.taker].includes(caller.name), "withdraw someone else's swap");
      if (row.removed_at !== null) throw new Refusal('conflict', `Swap ${id} was withdrawn already.`);
      return save(change, { ...row, removed_at: change.now }, schedule);
    }),
};
