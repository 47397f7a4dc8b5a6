import { DateTime } from 'luxon';
import { DAY, WEEK } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Span } from '../coverage.ts';
import { quoted, type Row } from '../sheet/rows.ts';
import { isBlank, isMark } from './cast.ts';
import type { Layout } from './columns.ts';
import { type DateOptions, dateReader, endsOf, readClock, readHours, type SheetTime } from './dates.ts';
import { datesDecide, type Part, partOf, spansOf } from './parts.ts';

export interface DutyOptions extends DateOptions {
  /** Milliseconds after midnight at which a date with no time begins. */
  handoff?: number;
  /** What an empty cell means. */
  blank?: 'nobody' | 'same';
}

/** One cell of the sheet, on the wall clock. */
export interface Duty extends Span {
  role: string;
  who: string;
  line: number;
}

const LONGEST_SHEET = 3660 * DAY;
/** As many as the largest sheet has cells for roles, which parts of rows could otherwise multiply. */
const MOST_DUTIES = 1_000_000;
const DITTO = /^(["“”〃^↑]|''|ditto|same|as above)$/i;

export function commonest(values: readonly number[]): [value: number, count: number][] {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
}

export const monthOn = (wall: number): number =>
  DateTime.fromMillis(wall, { zone: 'utc' }).plus({ months: 1 }).toMillis();

/** Where a row has no end. Rows at an even step last one step, so a missing one is a gap; others last to the next. */
function endings(starts: number[], loneRow: number): (start: number) => number {
  const sorted = [...new Set(starts)].sort((a, b) => a - b);
  const next = new Map(sorted.map((start, index) => [start, sorted[index + 1]]));
  const steps = sorted.slice(1).map((start, index) => start - (sorted[index] ?? 0));
  const [step = loneRow] = commonest(steps)[0] ?? [];
  if (steps.length > 0 && sorted.slice(0, -1).every((start) => next.get(start) === monthOn(start))) return monthOn;
  const even = steps.every((each) => each % step === 0);
  return (start) => (even ? undefined : next.get(start)) ?? start + step;
}

/** Whether a last day such as 11 Jan is part of its row. It is, unless the next rows begin on that same day. */
function endIsIncluded(times: { from: SheetTime; to?: SheetTime }[]): boolean {
  const starts = new Set(times.map(({ from }) => from.wall));
  const meeting = (later: number): number =>
    times.filter(({ from, to }) => to && to.wall + later > from.wall && starts.has(to.wall + later)).length;
  return meeting(DAY) >= meeting(0);
}

/** The usual slip is last year's number in January, which would stretch that row over most of a year. */
function checkYears(rows: Row[], starts: number[]): void {
  for (const [index, start] of starts.entries()) {
    const [before = start, after = start] = [starts[index - 1], starts[index + 1]];
    const follows = (years: number): boolean => Math.abs(start + years * 365 * DAY - before - 20 * DAY) < 20 * DAY;
    if (!follows(1) && !(follows(-1) && after < start)) continue;
    const line = rows[index]?.line;
    throw new Refusal('invalid', `Line ${line} is about a year from the row above; check its year, or sort the rows.`);
  }
}

function clocksOf({ startClock, endClock, hours }: Layout, { line, cells }: Row): (number | undefined)[] {
  const read = <Value>(
    column: number | undefined,
    reader: (cell: string) => Value,
    like: string,
  ): Value | undefined => {
    const cell = cells[column ?? -1] ?? '';
    const value = reader(cell);
    if (value !== undefined || isBlank(cell)) return value;
    throw new Refusal('invalid', `Line ${line}: ${quoted(cell)} is not a time of day, such as ${like}.`);
  };
  return read(hours, readHours, '08:00-20:00') ?? [startClock, endClock].map((at) => read(at, readClock, '09:00'));
}

/** Reads who is in a cell: by their address, if any row has it beside their name. */
function personReader({ header, rows, marked, emails }: Layout): (cells: string[], column: number) => string {
  const addresses = new Map<string, string>();
  for (const { cells } of rows) {
    for (const [person, column] of emails) {
      const [name = '', email = ''] = [cells[person], cells[column]];
      if (!isBlank(name) && !DITTO.test(name) && email.includes('@')) addresses.set(name.toLowerCase(), email);
    }
  }
  return (cells, column) => {
    const [cell = '', beside = ''] = [cells[column], cells[emails.get(column) ?? -1]];
    if (marked) return isMark(cell) ? (header[column] ?? '') : '-';
    return beside.includes('@') && !isBlank(cell) ? beside : (addresses.get(cell.toLowerCase()) ?? cell);
  };
}

/** The role and the part of a row that each column of people stands for. */
function partsOf({ header, people, role, marked }: Layout): (Part & { column: number })[] {
  const headings = people.map((column) => {
    if (marked || (people.length === 1 && role !== undefined)) return '';
    return header[column] || (people.length > 1 ? `column ${column + 1}` : '');
  });
  const parts = headings.map(partOf);
  const hasWholeRows = parts.some(({ days, hours }) => !days && !hours);
  // Beside `Primary`, a column `Weekend` is a role too, and keeps that name.
  return parts.map((part, at) => ({
    ...part,
    role: part.role || (hasWholeRows ? part.heading : ''),
    column: people[at] ?? 0,
  }));
}

/** Tells of the first cell under a person's name that is neither a mark nor a plain no. */
function noteStrayMark({ rows, people }: Layout, note: (why: string) => void): void {
  const isStray = (cell = ''): boolean => !isBlank(cell) && !isMark(cell) && !/^(no|false)$/i.test(cell);
  for (const { line, cells } of rows) {
    const stray = people.map((column) => cells[column]).find(isStray);
    if (stray === undefined) continue;
    note(`line ${line}: ${quoted(stray)} puts nobody on call, nor does anything else but a mark such as x`);
    return;
  }
}

/** `note` is told of each reading that the sheet's owner should check. */
export function dutiesOf(layout: Layout, options: DutyOptions, zone: string, note: (why: string) => void): Duty[] {
  const { header, rows } = layout;
  const written = rows.map(({ line, cells }) => {
    const [from = '', to = cells[layout.end ?? -1] ?? ''] = endsOf(cells[layout.start] ?? '');
    return { line, cells: [from, to] };
  });
  const read = dateReader(written, options, zone);
  const times = rows.map(({ line, cells }, index) => {
    const [opens, closes] = clocksOf(layout, { line, cells });
    const [from = '', to = ''] = written[index]?.cells ?? [];
    return { from: read(from, line), to: isBlank(to) ? undefined : read(to, line), opens, closes };
  });
  // Where any time is written, a bare date is a midnight whose 00:00 the spreadsheet did not show.
  const timed = times.some(({ from, to }) => !from.dayOnly || to?.dayOnly === false);
  const handoff = timed ? 0 : (options.handoff ?? 0);
  const lastDay = !timed && endIsIncluded(times) ? DAY : 0;
  const earlier = layout.weekEnding && times.every(({ to }) => !to) ? 6 * DAY : 0;
  const starts = times.map(({ from, opens }) => from.wall - earlier + (from.dayOnly ? (opens ?? handoff) : 0));
  const [parts, whoIn] = [partsOf(layout), personReader(layout)];
  const ending = endings(starts, parts.filter(({ days }) => days).length > 1 ? WEEK : DAY);
  if (layout.role === undefined && times.every(({ to }) => !to)) checkYears(rows, starts);

  if (layout.marked) noteStrayMark(layout, note);
  if (layout.standIn !== undefined) {
    note(`whoever is in column ${quoted(header[layout.standIn] ?? '')} takes over that row; see --column`);
  }

  const above = new Map<number, string>();
  let count = 0;
  let unplaced: string | undefined;
  const weekends = new Set<string>();
  const duties = rows.flatMap(({ line, cells }, index) => {
    const [start = 0, { from, to, closes } = { from: undefined, to: undefined, closes: undefined }] = [
      starts[index],
      times[index],
    ];
    let end = to ? to.wall + (to.dayOnly ? (closes ?? lastDay + (start % DAY) * Number(!timed)) : 0) : ending(start);
    if (!to && from && closes !== undefined) end = start + ((closes - (start % DAY) + DAY) % DAY || DAY);
    if (end <= start) throw new Refusal('invalid', `Line ${line} ends at or before its start.`);
    const standIn = cells[layout.standIn ?? -1] ?? '';
    return parts.flatMap((part): Duty[] => {
      const { column } = part;
      const cell = whoIn(cells, column);
      const who = DITTO.test(cell) || (cell === '' && options.blank === 'same') ? (above.get(column) ?? '') : cell;
      above.set(column, who);
      const role = [cells[layout.role ?? -1], part.role].filter(Boolean).join(' ');
      const holder = isBlank(standIn) ? who : standIn;
      if (isBlank(holder)) return [];
      const others = part.days ? parts.filter((other) => other !== part && other.role === part.role) : [];
      const rivals = others.map((other) => whoIn(cells, other.column));
      const days = datesDecide({ start, end }, rivals) ? undefined : part.days;
      if (String(days) === '5,6' && !/\bsat/i.test(part.heading)) weekends.add(part.heading);
      // A row that is too long is refused below, and is not cut into days first.
      const spans = end - start > LONGEST_SHEET ? [{ start, end }] : spansOf({ ...part, days }, { start, end });
      count += spans.length;
      if (count > MOST_DUTIES) throw new Refusal('too_large', `A rota has at most ${MOST_DUTIES} shifts; split it.`);
      if (spans.length === 0) unplaced ??= `line ${line}: ${quoted(header[column] ?? '')} is no day of that row`;
      return spans.map((span) => ({ ...span, role, who: holder, line }));
    });
  });
  for (const heading of weekends) {
    note(`column ${quoted(heading)} is taken as Saturday and Sunday; head it "Fri-Sun", say, for other days`);
  }
  if (unplaced) note(`${unplaced}, so such names are left out`);
  duties.sort((a, b) => a.start - b.start);
  const [first] = duties;
  if (!first) throw new Refusal('invalid', 'No row names anyone.');
  const far = duties.find(({ end }) => end - first.start > LONGEST_SHEET);
  if (far)
    throw new Refusal('invalid', `Lines ${first.line} and ${far.line} are over ten years apart; check both dates.`);
  return duties;
}
