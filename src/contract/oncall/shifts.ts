import { DateTime } from 'luxon';
import { z } from 'zod';
import { DAY, HOUR, SECOND, WEEK } from '../duration.ts';
import { timezone } from '../fields.ts';
import { type LayerConfig, membersOf, type overrideConfig } from '../schedules/config.ts';
import { parseTurnLength, parseWallTime, WEEKDAYS } from '../schedules/time.ts';
import {
  durationOf,
  type Ids,
  type Names,
  nameIn,
  readWire,
  required,
  secondsOf,
  text,
  tidy,
  unset,
  type Wire,
  whole,
} from './wire.ts';

export type OverrideConfig = z.infer<typeof overrideConfig>;
/** What one of OnCall's shifts is in a schedule: exactly one of these. */
export type ShiftConfig = { layer?: LayerConfig; override?: OverrideConfig };

const DAYS = ['MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU'] as const;
const UNITS = { hourly: 'h', daily: 'd', weekly: 'w', monthly: 'mo' } as const;
const FREQUENCIES = { ms: 'hourly', d: 'daily', w: 'weekly', mo: 'monthly' };
const WEB = 0;

const localTime = z
  .string()
  .refine(
    (given) => /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d$/.test(given) && parseWallTime(given),
    'write a time with no offset, such as 2026-01-05T09:00:00',
  );
const people = z.array(z.string()).max(100);

const shift = z.object({
  type: z.enum(['single_event', 'recurrent_event', 'rolling_users', 'override']),
  name: text,
  time_zone: unset(timezone),
  level: unset(whole(0, 1_000_000)),
  start: localTime,
  rotation_start: unset(localTime),
  until: unset(localTime),
  duration: whole(1, (3660 * DAY) / SECOND),
  frequency: unset(z.enum(['hourly', 'daily', 'weekly', 'monthly'])),
  interval: unset(whole(1, 999)),
  week_start: unset(z.enum(DAYS)),
  by_day: unset(z.array(z.enum(DAYS))),
  by_month: unset(z.array(whole(1, 12))),
  by_monthday: unset(z.array(whole(-31, 31))),
  users: unset(people),
  rolling_users: unset(z.array(people.nullable()).max(1000)),
  start_rotation_from_user_index: unset(whole(0, 1_000_000)),
  source: unset(whole(0, 3)),
});
type Shift = z.infer<typeof shift>;

const weekday = (day: (typeof DAYS)[number]): (typeof WEEKDAYS)[number] => WEEKDAYS[DAYS.indexOf(day)] ?? 'mon';
const some = <Item>(list: Item[] | undefined): Item[] | undefined => (list?.length ? [...new Set(list)] : undefined);
const written = (wall: number): string => new Date(wall).toISOString().slice(0, 19);

function recurrence(given: Shift, turns: number): Partial<LayerConfig> {
  const { type, start, until, rotation_start = start, interval = 1, week_start = 'SU' } = given;
  const frequency = required('frequency', given.frequency);
  const from = rotation_start > start ? rotation_start : undefined;
  const days = {
    by_day: some(given.by_day)?.map(weekday),
    by_month: some(given.by_month),
    by_monthday: some(given.by_monthday),
  };
  const followsCalendar = type === 'recurrent_event' || (frequency === 'hourly' && Object.values(days).some(Boolean));
  return {
    every: `${interval}${UNITS[frequency]}`,
    from,
    until,
    whole_shifts: (from ?? until) && given.source !== WEB ? true : undefined,
    ...days,
    week_start: weekday(week_start),
    left_out: followsCalendar ? 'count' : undefined,
    first_turn: (given.start_rotation_from_user_index ?? 0) % turns || undefined,
  };
}

/** With no `time_zone` it has none here either, and so takes its schedule's. */
export function shiftConfigOf(wire: unknown, names: Names): ShiftConfig {
  const given = readWire(shift, wire);
  const { type, name, start, duration, level = 0, time_zone: timezone } = given;
  const field = type === 'rolling_users' ? type : 'users';
  const lists = type === 'rolling_users' ? (some(given.rolling_users) ?? [[]]) : [given.users];
  const turns = lists.map((list) => (list ?? []).map((id) => nameIn(names, 'users', field, id)));
  if (type === 'override') {
    const to = written(Date.parse(`${start}Z`) + duration * SECOND);
    return tidy({ override: { name, users: turns[0], from: start, to, level: 0, timezone } });
  }
  const rotate = turns.map((turn) => (turn.length === 1 ? (turn[0] ?? []) : turn));
  const repeats = type === 'single_event' ? {} : recurrence(given, turns.length);
  return tidy({ layer: { name, rotate, start, duration: durationOf(duration), ...repeats, level, timezone } });
}

function wallOf(time: string, zone: string): number {
  const { wall = 0, offset } = parseWallTime(time) ?? {};
  if (offset === undefined) return wall;
  return DateTime.fromMillis(wall - offset, { zone })
    .setZone('utc', { keepLocalTime: true })
    .toMillis();
}

/** As near as OnCall's fields can say it: they have no place for `only`, or for a nested schedule. */
export function onCallShiftOf({ layer, override }: ShiftConfig, ids: Ids, scheduleZone = 'UTC'): Wire {
  const { name = null, level = 0, timezone = null } = layer ?? override ?? {};
  const wall = (time: string): number => wallOf(time, timezone ?? scheduleZone);
  const idsOf = (members: unknown[]): unknown[] =>
    members.flatMap((member) => (typeof member === 'string' ? ids('users', member) : []));
  const start = written(wall(override?.from ?? layer?.start ?? layer?.from ?? '1970-01-01'));
  const common = { name, time_zone: timezone, level, start, rotation_start: start };
  if (!layer) {
    const { user, users = [user], from = '', to = '' } = override ?? {};
    return { ...common, type: 'override', duration: Math.round((wall(to) - wall(from)) / SECOND), users: idsOf(users) };
  }
  const turns = layer.rotate.map((turn) => idsOf(membersOf(turn)));
  const every = parseTurnLength(layer.every ?? '');
  const length = every
    ? every.count * { ms: 1, d: DAY, w: WEEK, mo: 31 * DAY }[every.unit]
    : wall(layer.until ?? '2199-12-31') - wall(start);
  const duration = layer.duration ? secondsOf(layer.duration) : Math.round(length / SECOND);
  if (!every) return { ...common, type: 'single_event', duration, users: turns[0] };
  const code = (day: (typeof WEEKDAYS)[number]): unknown => DAYS[WEEKDAYS.indexOf(day)];
  return {
    ...common,
    ...(turns.length === 1 && layer.left_out === 'count'
      ? { type: 'recurrent_event', users: turns[0] }
      : { type: 'rolling_users', rolling_users: turns, start_rotation_from_user_index: layer.first_turn ?? 0 }),
    duration,
    rotation_start: written(wall(layer.from ?? start)),
    until: layer.until ? written(wall(layer.until)) : null,
    frequency: FREQUENCIES[every.unit],
    interval: every.unit === 'ms' ? Math.ceil(every.count / HOUR) : every.count,
    week_start: code(layer.week_start ?? 'mon'),
    by_day: layer.by_day?.map(code) ?? null,
    by_month: layer.by_month ?? null,
    by_monthday: layer.by_monthday ?? null,
  };
}
