import { DateTime } from 'luxon';
import { DAY } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Span } from '../coverage.ts';
import { quoted } from '../sheet/rows.ts';
import { isBlank, type Layout } from './columns.ts';
import { type DateOptions, dateReader, endsOf, readClock, type SheetTime } from './dates.ts';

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
const DITTO = /^(["“”〃^↑]|''|ditto|same|as above)$/i;

export function commonest(values: readonly number[]): [value: number, count: number][] {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
}

export const monthOn = (wall: number): number =>
  DateTime.fromMillis(wall, { zone: 'utc' }).plus({ months: 1 }).toMillis();

/** Where a row has no end. Rows at an even step last one step, so a missing one is a gap; others last to the next. */
function endings(starts: number[]): (start: number) => number {
  const sorted = [...new Set(starts)].sort((a, b) => a - b);
  const next = new Map(sorted.map((start, index) => [start, sorted[index + 1]]));
  const steps = sorted.slice(1).map((start, index) => start - (sorted[index] ?? 0));
  const [step = DAY] = commonest(steps)[0] ?? [];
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

export function dutiesOf(layout: Layout, options: DutyOptions, zone: string): Duty[] {
  const { header, rows, people } = layout;
  const written = rows.map(({ line, cells }) => {
    const [from = '', to = cells[layout.end ?? -1] ?? ''] = endsOf(cells[layout.start] ?? '');
    return { line, cells: [from, to] };
  });
  const read = dateReader(written, options, zone);
  const times = rows.map(({ line, cells }, index) => {
    const [opens, closes] = [layout.startClock, layout.endClock].map((column) => {
      const cell = cells[column ?? -1] ?? '';
      const clock = readClock(cell);
      if (clock !== undefined || isBlank(cell)) return clock;
      throw new Refusal('invalid', `Line ${line}: ${quoted(cell)} is not a time of day, such as 09:00.`);
    });
    const [from = '', to = ''] = written[index]?.cells ?? [];
    return { from: read(from, line), to: isBlank(to) ? undefined : read(to, line), opens, closes };
  });
  // Where any time is written, a bare date is a midnight whose 00:00 the spreadsheet did not show.
  const timed = times.some(({ from, to }) => !from.dayOnly || to?.dayOnly === false);
  const handoff = timed ? 0 : (options.handoff ?? 0);
  const lastDay = !timed && endIsIncluded(times) ? DAY : 0;
  const starts = times.map(({ from, opens }) => from.wall + (from.dayOnly ? (opens ?? handoff) : 0));
  const ending = endings(starts);

  const above = new Map<number, string>();
  const duties = rows.flatMap(({ line, cells }, index) => {
    const [start = 0, { from, to, closes } = { from: undefined, to: undefined, closes: undefined }] = [
      starts[index],
      times[index],
    ];
    let end = to ? to.wall + (to.dayOnly ? (closes ?? lastDay + (start % DAY) * Number(!timed)) : 0) : ending(start);
    if (!to && from && closes !== undefined) end = start + ((closes - (start % DAY) + DAY) % DAY || DAY);
    if (end <= start) throw new Refusal('invalid', `Line ${line} ends at or before its start.`);
    return people.flatMap((column): Duty[] => {
      const cell = cells[column] ?? '';
      const who = DITTO.test(cell) || (cell === '' && options.blank === 'same') ? (above.get(column) ?? '') : cell;
      above.set(column, who);
      const own = people.length > 1 || layout.role === undefined ? header[column] : undefined;
      const heading = own || (people.length > 1 ? `column ${column + 1}` : '');
      const role = [cells[layout.role ?? -1], heading].filter(Boolean).join(' ');
      return isBlank(who) ? [] : [{ start, end, role, who, line }];
    });
  });
  duties.sort((a, b) => a.start - b.start);
  const [first] = duties;
  if (!first) throw new Refusal('invalid', 'No row names anyone.');
  const far = duties.find(({ end }) => end - first.start > LONGEST_SHEET);
  if (far)
    throw new Refusal('invalid', `Lines ${first.line} and ${far.line} are over ten years apart; check both dates.`);
  return duties;
}
