// A rota's times are readings of the wall clock, as milliseconds since 1970 on that clock, so every day has 24 hours.
import { DateTime } from 'luxon';
import { DAY, HOUR, MINUTE, SECOND } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { type DateOrder, dateOrderOf, readTime } from '../sheet/cells.ts';
import { evidence, quoted, type Row } from '../sheet/rows.ts';

export interface DateOptions {
  dates?: DateOrder;
  /** Of the first row, for dates that have none. */
  year?: number;
}

export interface SheetTime {
  wall: number;
  /** No time of day was written. */
  dayOnly: boolean;
}

export const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)(day|s|sday|nesday|r|rs|rsday|urday)?\b\.?,? ?/i;
const YEARLESS = /^(\d\d?[-/. ]+(\d\d?|[a-z]{3,9})|[a-z]{3,9}[-/. ]+\d\d?)\.?$/i;
const MONTH = /^([a-z]{3,9}[-. ]+\d{4}|\d{4}-\d\d)$/i;
const LEAP_YEAR = 2024;

/** Monday is 0. */
export const weekdayOf = (wall: number): number => (Math.floor(wall / DAY) + 3) % 7;

/** Without the words that people put around a date. */
function bare(cell: string): string {
  const text = cell
    .trim()
    .replace(/^'|^(w\/[cb]|week (of|commencing|beginning|starting))\.? /i, '')
    .replace(WEEKDAY, '')
    .replace(/^(mo|di|mi|do|fr|sa|so|tu|we|th|su)\b\.?,? /i, '')
    .replace(/ ?\([a-z]+\)$/i, '')
    .replace(/(\d)(st|nd|rd|th)( of)?\b/i, '$1')
    .replace(/^(20\d\d)(\d\d)(\d\d)$|^(\d{4})年(\d+)月(\d+)日$/, '$1$4-$2$5-$3$6');
  if (MONTH.test(text)) return /^\d/.test(text) ? `${text}-01` : `1 ${text}`;
  return /^\d{4}-?W\d\d$/i.test(text) ? (DateTime.fromISO(text.toUpperCase()).toISODate() ?? text) : text;
}

const withYear = (text: string, year: number): string =>
  YEARLESS.test(text) ? `${text.replace(/\.$/, '')}/${year}` : text;

function isDate(cell: string): boolean {
  const text = withYear(bare(cell), LEAP_YEAR);
  // Of bare numbers, only a spreadsheet's count of days or Unix time is a date: others are weeks, or phones.
  if (/^[\d.,]+$/.test(text) && !/^([3-6]\d{4}([.,]\d+)?|1[5-9]\d{8}(\d{3})?|\d+\.\d+\.\d+)$/.test(text)) return false;
  return (readTime(text, 'day-first', 'utc') ?? readTime(text, 'month-first', 'utc')) !== undefined;
}

/** `5-11 Jan` and `Jan 5-11, 2026` with the month at both ends. */
function withBothMonths(cell: string): string {
  return cell
    .replace(/^(\d\d?) ?[-–—] ?(\d\d?)( [a-z]{3,9}\b)/i, '$1$3 - $2$3')
    .replace(/^([a-z]{3,9} )(\d\d?) ?[-–—] ?(\d\d?)(?=,? \d{4}$|$)/i, '$1$2 - $1$3');
}

/** The two ends of `5 Jan 2026 - 11 Jan 2026`, or the cell alone. A year written once is that of the last day. */
export function endsOf(cell: string): string[] {
  const [from = '', to = '', extra] = withBothMonths(cell).split(/ - | ?[–—] ?| to /i);
  if (extra !== undefined || !isDate(to) || !isDate(from)) return [cell];
  const year = Number(/\b\d{4}$/.exec(to)?.[0]);
  if (!year || !YEARLESS.test(bare(from))) return [from, to];
  const [first = 0, last = 0] = [withYear(bare(from), year), bare(to)].map((end) => readTime(end, 'day-first', 'utc'));
  // With a month in figures, which end is later depends on an order that is not known yet.
  if (!/[a-z]/i.test(bare(from)) && !/^\d+\./.test(bare(from))) return [from, to];
  return [withYear(bare(from), first > last ? year - 1 : year), to];
}

export function holdsDate(cell: string): boolean {
  return cell.length < 100 && /\d/.test(cell) && endsOf(cell).every(isDate);
}

/** Milliseconds after midnight in `09:00` or `9 pm`. */
export function readClock(cell: string): number | undefined {
  const [, hours, minutes, seconds = 0, half] = /^(\d\d?)(?::([0-5]\d)(?::([0-5]\d))?)? ?([ap]m)?$/i.exec(cell) ?? [];
  if (!(minutes ?? half)) return undefined;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const total = hour * HOUR + Number(minutes ?? 0) * MINUTE + Number(seconds) * SECOND;
  return total <= DAY ? total : undefined;
}

/** The two times of day in `08:00-20:00`. */
export function readHours(cell: string): [opens: number, closes: number] | undefined {
  const [opens, closes, ...extra] = cell.split(/ ?(?:[-–—]|to) ?/i, 3).map(readClock);
  return opens === undefined || closes === undefined || extra.length > 0 ? undefined : [opens, closes];
}

/** A weekday that its date does not fall on shows a wrong year, or day and month swapped. */
function checkWeekday(cell: string, wall: number, line: number): void {
  const date = DateTime.fromMillis(wall, { zone: 'utc', locale: 'en-US' });
  const stated = WEEKDAY.exec(cell)?.[1];
  if (!stated || stated.toLowerCase() === date.toFormat('ccc').toLowerCase()) return;
  const actual = `${date.toFormat('d LLLL yyyy')} is a ${date.toFormat('cccc')}`;
  throw new Refusal('invalid', `Line ${line} has ${quoted(cell)}, but ${actual}; check it, --year and --dates.`);
}

/** Reads the dates of a sheet, all one way, in the order of its rows. */
export function dateReader(rows: Row[], options: DateOptions, zone: string): (cell: string, line: number) => SheetTime {
  const cells = rows.flatMap(({ line, cells }) => cells.map((cell) => ({ line, cells: [cell] })));
  const { way = 'day-first', unclear } = options.dates
    ? { way: options.dates, unclear: undefined }
    : evidence(cells, 0, (cell) => dateOrderOf(withYear(bare(cell), LEAP_YEAR)));
  if (unclear) {
    throw new Refusal('invalid', `${unclear} can be read two ways; add --dates day-first or --dates month-first.`);
  }
  let [year, latest] = [options.year ?? 0, 0];
  return (cell, line) => {
    let text = bare(cell);
    if (YEARLESS.test(text)) {
      if (!year) throw new Refusal('invalid', `Line ${line}: ${quoted(cell)} has no year; give the first with --year.`);
      // January after December is the next year's.
      if ((readTime(withYear(text, year), way, 'utc') ?? latest) < latest - 180 * DAY) year++;
      text = withYear(text, year);
    }
    const read = isDate(text) ? readTime(text, way, 'utc') : undefined;
    if (read === undefined || read < 0 || read >= Date.UTC(2199, 0)) {
      const order = dateOrderOf(text) ? `, read ${way} like the others` : ', such as 2026-01-05';
      throw new Refusal('invalid', `Line ${line}: ${quoted(cell)} is not a date${order}.`);
    }
    latest = read;
    const isInstant = read === readTime(text, way, 'UTC+1');
    const wall = isInstant ? read + DateTime.fromMillis(read, { zone }).offset * MINUTE : read;
    if (!isInstant) checkWeekday(cell, wall, line);
    return { wall, dayOnly: !isInstant && wall % DAY === 0 && !text.includes(':') };
  };
}
