// A column may hold only a part of each row's time: `Mon`, `Weekend`, `Night (20:00-08:00)`.
import { DAY, WEEK } from '../../contract/duration.ts';
import { WEEKDAYS } from '../../contract/schedules/time.ts';
import type { Span } from '../coverage.ts';
import { isBlank } from './cast.ts';
import { readHours, weekdayOf } from './dates.ts';

export interface Part {
  heading: string;
  /** What is left of the heading. */
  role: string;
  /** Monday is 0. */
  days?: number[];
  hours?: [opens: number, closes: number];
}

const DAY_NAME = '(mon|tue|wed|thu|fri|sat|sun)(?:day|s|sday|nesday|r|rs|rsday|urday)?';
/** `Follow the sun` names no day. */
const DAYS = new RegExp(
  String.raw`\b(?:week ?(day|end)s?|(?<!the[ -])${DAY_NAME}(?: ?(?:[-–]|to) ?${DAY_NAME})?)\b`,
  'gi',
);
const CLOCK = String.raw`\d\d?(?::\d\d)? ?(?:[ap]m)?`;
const HOURS = new RegExp(`${CLOCK} ?(?:[-–—]|to) ?${CLOCK}`, 'i');
/** They name the part once more, and no role. */
const TIMES_OF_DAY = /\b(day(time)?|night|morning|afternoon|evening|early|late|shift)s?\b/gi;

function daysIn([, kind, first = '', last = first]: RegExpExecArray): number[] {
  if (kind) return kind.toLowerCase() === 'day' ? [0, 1, 2, 3, 4] : [5, 6];
  const [from = 0, to = 0] = [first, last].map((name) => (WEEKDAYS as readonly string[]).indexOf(name.toLowerCase()));
  return Array.from({ length: ((to - from + 7) % 7) + 1 }, (_, later) => (from + later) % 7);
}

export function partOf(heading: string): Part {
  const [days, hours] = [[...heading.matchAll(DAYS)], readHours(HOURS.exec(heading)?.[0].trim() ?? '')];
  // `Fri 17:00 - Mon 09:00` and the like say more than is read here, so they stay a role's name.
  if (!hours && (days.length === 0 || /\d(:\d| ?[ap]m)/i.test(heading))) return { heading, role: heading };
  // In `Weekend (Fri-Sun)`, the days say what is meant.
  const named = days.some(([, kind]) => !kind) ? days.filter(([, kind]) => !kind) : days;
  const rest = heading.replace(DAYS, '');
  const words = (hours ? rest.replace(HOURS, '').replace(TIMES_OF_DAY, '') : rest).match(/[\p{L}\p{M}\p{N}]+/gu);
  return { heading, role: words?.join(' ') ?? '', days: named.length > 0 ? named.flatMap(daysIn) : undefined, hours };
}

/**
 * Whether a row's own dates say better than the heading which days are meant: under `Weekend`, one Friday, or a row from
 * Friday evening to Monday morning. `rivals` holds a cell for each other column of the same role.
 */
export function datesDecide(row: Span, rivals: readonly string[]): boolean {
  return row.end - row.start <= DAY ? rivals.every(isBlank) : row.end - row.start < WEEK && rivals.length === 0;
}

/** The times within a row that a part covers. */
export function spansOf({ days, hours }: Part, row: Span): Span[] {
  if (!days && !hours) return [row];
  const spans: Span[] = [];
  for (let day = row.start; day < row.end; day += DAY) {
    if (days && !days.includes(weekdayOf(day))) continue;
    const start = hours ? day - (day % DAY) + hours[0] : day;
    spans.push({
      start,
      end: hours ? start + ((hours[1] - hours[0] + DAY) % DAY || DAY) : Math.min(day + DAY, row.end),
    });
  }
  return spans;
}
