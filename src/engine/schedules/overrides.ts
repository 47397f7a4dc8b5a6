import { Refusal } from '../../contract/errors.ts';
import { scheduleEvents } from '../../contract/schedules/events.ts';
import type { Override } from '../../contract/schedules/index.ts';
import type { Change, Handlers, View } from '../kernel.ts';
import { needOwnOrEditor, needPageable, needRoomIn } from './covers.ts';
import { isoSpan, onCall } from './on-call.ts';
import { askedEnd, askedInstant, checkedSpan } from './ranges.ts';
import { writtenOverrides } from './resolver.ts';
import { rosterChanged, scheduleId, scheduleNames } from './roster.ts';
import { heldSpan, type OverrideRow } from './tables.ts';
import { formatSpan, type Span } from './wall-clock.ts';

function overrideOf(row: OverrideRow, schedule: string, span: Span = heldSpan(row)): Override {
  const { id, note, created_by } = row;
  return { id, schedule, users: JSON.parse(row.users), ...isoSpan(span), note, created_by };
}

async function save(change: Change, row: OverrideRow, schedule: string): Promise<Override> {
  await change.put('overrides', [row], ['id']);
  rosterChanged(change);
  const span = { start: row.start_at, end: row.end_at };
  const when = formatSpan(span, change.config.need('schedules', schedule).timezone);
  const override = overrideOf(row, schedule, span);
  change.emit(
    row.removed_at === null ? scheduleEvents.overrideCreated : scheduleEvents.overrideDeleted,
    { id: row.id, schedule, users: override.users, ...isoSpan(span), when },
    { subject: `schedule:${schedule}` },
  );
  return override;
}

async function listOverrides(
  { db, config, now }: View,
  schedule: string | undefined,
  all: boolean,
): Promise<Override[]> {
  const shown = ({ start, end }: Span): boolean => start < end && (all || end > now);
  const names =
    schedule === undefined ? config.derive(scheduleNames) : new Map([[scheduleId(config, schedule), schedule]]);
  const rows = await db
    .selectFrom('overrides')
    .selectAll()
    .where('end_at', '>', all ? 0 : now)
    .orderBy('id')
    .execute();
  const made = rows.flatMap((row) => {
    const name = names.get(row.schedule_id);
    return name !== undefined && shown(heldSpan(row)) ? [overrideOf(row, name)] : [];
  });
  const written = [...names.values()].flatMap((name) =>
    writtenOverrides(config.need('schedules', name))
      .filter(shown)
      .map(({ users, source, ...span }): Override => {
        return { id: null, schedule: name, users, ...isoSpan(span), note: source.name ?? null, created_by: null };
      }),
  );
  return [...written, ...made].sort((a, b) => a.start.localeCompare(b.start));
}

export const overrideHandlers: Handlers = {
  'overrides.list': async ({ schedule, all }, { engine }) => listOverrides(await engine.view(), schedule, all),

  'overrides.create': (input, { caller, change }) =>
    change(async (change) => {
      const { config, now } = change;
      const { schedule, note = null } = input;
      const schedule_id = scheduleId(config, schedule);
      const users = [...new Set(input.users ?? [caller.name])];
      needOwnOrEditor(caller, users.join('\n') === caller.name, 'put someone else on call');
      for (const user of users) needPageable(config, user);
      await needRoomIn(change, 'overrides', schedule_id);

      const before = await onCall(change);
      const zone = before.zone(schedule);
      const from = askedInstant(input.from ?? 'now', zone, now);
      const end = askedEnd(input, from, zone, now) ?? before.until(schedule, Math.max(from, now));
      if (end === null) throw new Refusal('invalid', `No handoff follows on ${schedule}; say when the override ends.`);
      checkedSpan({ start: from, end }, zone);
      if (end <= now) throw new Refusal('invalid', `That time is over: ${formatSpan({ start: from, end }, zone)}.`);
      // Who was on call is a matter of record, so an override begins no earlier than it was made.
      const span = { start: Math.max(from, now), end };

      const replaced = new Set(before.shifts(schedule, span).map(({ user }) => user));
      const row: OverrideRow = {
        id: change.count('override'),
        schedule_id,
        users: JSON.stringify(users),
        start_at: span.start,
        end_at: span.end,
        note,
        created_by: caller.name,
        created_at: now,
        removed_at: null,
      };
      return {
        ...(await save(change, row, schedule)),
        replaces: [...replaced].filter((user) => !users.includes(user)),
      };
    }),

  'overrides.delete': ({ id }, { caller, change }) =>
    change(async (change) => {
      const row = await change.db.selectFrom('overrides').selectAll().where('id', '=', id).executeTakeFirst();
      const schedule = change.config.derive(scheduleNames).get(row?.schedule_id ?? '');
      if (!row || schedule === undefined || row.removed_at !== null) {
        throw new Refusal('not_found', `There is no override ${id}; see tocsin override list.`);
      }
      needOwnOrEditor(caller, row.users === JSON.stringify([caller.name]), "remove someone else's override");
      if (row.end_at <= change.now) throw new Refusal('conflict', `Override ${id} is over, and stays on record.`);
      return save(change, { ...row, removed_at: change.now }, schedule);
    }),
};
