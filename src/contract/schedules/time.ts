import { z } from 'zod';
import { DAY, HOUR, MINUTE, parseDuration, SECOND, WEEK } from '../duration.ts';

// How schedules write time: wall-clock times, turn lengths and weekly windows.

export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

/** `wall` is the clock's reading, as milliseconds since 1970 on that clock; `offset` is there if one was written. */
export interface WrittenTime {
  wall: number;
  offset?: number;
}

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d?:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;
export const WALL_TIME_HELP = 'write a date and time such as 2026-01-05T09:00, between the years 1970 and 2199';

export function parseWallTime(text: string): WrittenTime | undefined {
  const [, date, time = '00:00', offset] = TIME.exec(text.trim()) ?? [];
  if (!date || date < '1970' || date >= '2200') return undefined;
  const midnight = Date.parse(`${date}T00:00Z`);
  const sinceMidnight = parseTimeOfDay(time);
  // Date.parse takes 30 February for 2 March.
  if (Number.isNaN(midnight) || !new Date(midnight).toISOString().startsWith(date)) return undefined;
  if (sinceMidnight === undefined) return undefined;
  const wall = midnight + sinceMidnight;
  if (!offset) return { wall };
  const digits = offset.replace(/\D/g, '');
  const size = Number(digits.slice(0, 2)) * HOUR + Number(digits.slice(2)) * MINUTE;
  return size > 18 * HOUR ? undefined : { wall, offset: offset.startsWith('-') ? -size : size };
}

function parseTimeOfDay(text: string): number | undefined {
  const [, hours, minutes, seconds = '0'] = /^(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$/.exec(text) ?? [];
  const total = Number(hours) * HOUR + Number(minutes) * MINUTE + Math.round(Number(seconds) * SECOND);
  return total <= DAY ? total : undefined;
}

/** A time on the clock of the nearest `timezone`, unless it carries an offset. */
export const wallTime = z
  .string({ error: (issue) => (issue.input === undefined ? undefined : `not a time: ${WALL_TIME_HELP}`) })
  .max(64)
  .refine((text) => parseWallTime(text) !== undefined, {
    error: (issue) => `"${issue.input}" is not a time: ${WALL_TIME_HELP}`,
    abort: true,
  })
  .meta({ format: 'tocsin-wall-time' });

/** The unit matters: `7d` counts days, which `only` can leave out, and `1w` counts weeks. */
export interface TurnLength {
  unit: 'ms' | 'd' | 'w' | 'mo';
  count: number;
}

export function parseTurnLength(text: string): TurnLength | undefined {
  const [, count, unit] = /^([1-9]\d{0,2}) ?(d|w|mo)$/.exec(text.trim().toLowerCase()) ?? [];
  if (unit) return { unit: unit as TurnLength['unit'], count: Number(count) };
  const length = parseDuration(text) ?? 0;
  return length >= 15 * MINUTE && length % SECOND === 0 ? { unit: 'ms', count: length } : undefined;
}

const TURN_HELP = 'write hours, days, weeks or months, such as 12h, 1d, 2w or 1mo (at least 15m)';

export const turnLength = z
  .string({ error: (issue) => (issue.input === undefined ? undefined : `not a turn's length: ${TURN_HELP}`) })
  .max(64, { abort: true })
  .refine((text) => parseTurnLength(text) !== undefined, {
    error: (issue) => `"${issue.input}" is not a turn's length: ${TURN_HELP}`,
    abort: true,
  });

/** Milliseconds after Monday 00:00. The end may lie in the next week. */
export type WeekRange = [start: number, end: number];

export const DAY_NAMES = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'] as const;
const DAY_SETS = new Map([
  ['daily', 'mon-sun'],
  ['weekdays', 'mon-fri'],
  ['weekends', 'sat-sun'],
]);

function parseDay(word: string): number {
  return word.length < 2 ? -1 : DAY_NAMES.findIndex((day) => day.startsWith(word));
}

function parseDays(text: string): number[] | undefined {
  const days: number[] = [];
  for (const part of text.split(',')) {
    const [first = -1, last = first, extra] = (DAY_SETS.get(part) ?? part).split('-').map(parseDay);
    if (first < 0 || last < 0 || extra !== undefined) return undefined;
    for (let step = 0; step <= (last - first + 7) % 7; step++) days.push((first + step) % 7);
  }
  return days;
}

/** An end at or before the start belongs to the next day, or to the next week when the end names its day. */
export function parseWindow(written: string): WeekRange[] | undefined {
  if (written.length > 100) return undefined;
  const text = written
    .trim()
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/ ?[-–] ?/g, '-')
    .replace(/ ?, ?/g, ',');
  if (!/\d/.test(text)) return parseDays(text)?.map((day) => [day * DAY, (day + 1) * DAY]);
  const [, dayList = 'daily', from = '', endDay, to = ''] =
    /^(?:([a-z,-]+) )?([\d:]+)-(?:([a-z]+) )?([\d:]+)$/.exec(text) ?? [];
  const [days, opens, closes] = [parseDays(dayList), parseTimeOfDay(from), parseTimeOfDay(to)];
  if (!days || opens === undefined || closes === undefined || opens === DAY) return undefined;
  if (endDay === undefined) {
    return days.map((day) => [day * DAY + opens, day * DAY + closes + (closes <= opens ? DAY : 0)]);
  }
  if (days.length > 1 || parseDay(endDay) < 0) return undefined;
  const [start, end] = [(days[0] ?? 0) * DAY + opens, parseDay(endDay) * DAY + closes];
  return [[start, end <= start ? end + WEEK : end]];
}

export const timeWindow = z
  .string()
  .refine((text) => parseWindow(text) !== undefined, {
    error: (issue) =>
      `"${issue.input}" is not a time window: write days, hours or both, such as "mon-fri 09:00-17:00", ` +
      '"sat,sun", "22:00-06:00" or "fri 17:00-mon 09:00"',
    abort: true,
  })
  .meta({ format: 'tocsin-window' });

/** Open whenever any one of them is. */
export const timeWindows = z.array(timeWindow).min(1, 'name at least one window, or leave this out').max(100);

/** A time as people say it: a day, a time of day, or both. */
export interface SpokenTime {
  /** A number counts from Monday. */
  day?: 'today' | 'tomorrow' | number;
  time: number;
}

export function parseSpokenTime(text: string): SpokenTime | undefined {
  const [, word, clock] = /^([a-z]+)? ?(\d[\d:]*)?$/.exec(text.trim().toLowerCase()) ?? [];
  const time = clock === undefined ? 0 : parseTimeOfDay(clock);
  if (time === undefined || (word ?? clock) === undefined) return undefined;
  if (word === undefined || word === 'today' || word === 'tomorrow') return { day: word, time };
  return parseDay(word) < 0 ? undefined : { day: parseDay(word), time };
}

/** A time in a request about a schedule. */
export const askedTime = z
  .string()
  .max(64)
  .refine((text) => text === 'now' || Boolean(parseWallTime(text) ?? parseSpokenTime(text)), {
    error: (issue) =>
      `"${issue.input}" is not a time: write 2026-01-05T09:00, with or without an offset, ` +
      'or 18:00, "fri 18:00", "tomorrow 09:00" or now',
  })
  .describe('ISO 8601, or such as 18:00, "fri 18:00" or "tomorrow 09:00". With no offset, on the schedule\'s clock');
