import { Refusal } from '../../contract/errors.ts';
import { decodeText } from '../../contract/text.ts';
import type { Point } from '../../engine/fleet/anomaly/reading.ts';
import {
  type DateOrder,
  type Decimal,
  dateOrderOf,
  decimalOf,
  isMissing,
  readNumber,
  readTime,
} from '../../importers/sheet/cells.ts';
import { csvRows, DELIMITERS, evidence, quoted, type Row } from '../../importers/sheet/rows.ts';

export interface SeriesOptions {
  column?: string;
  dates?: DateOrder;
  decimal?: Decimal;
  timezone?: string;
}

export interface Series {
  /** In order of time. */
  points: Point[];
  /** Rows with no value, which are left out. */
  missing: number;
}

/** How far down the file the first row of data may be. */
const PREAMBLE_LINES = 200;

const isTime = (cell: string): boolean =>
  (readTime(cell, 'day-first', 'utc') ?? readTime(cell, 'month-first', 'utc')) !== undefined;
const isNumber = (cell: string): boolean => (readNumber(cell, 'point') ?? readNumber(cell, 'comma')) !== undefined;
const isData = ({ cells }: Row): boolean =>
  cells.some((cell, time) => isTime(cell) && cells.some((other, index) => index !== time && isNumber(other)));

function tableOf(text: string): { header: string[]; rows: Row[] } {
  const top = text.slice(0, 100_000).split(/\r\n?|\n/, PREAMBLE_LINES);
  const fits = (delimiter: string): number =>
    top.filter((line) =>
      isData({ line: 0, cells: line.split(delimiter).map((cell) => cell.replace(/["=]/g, '').trim()) }),
    ).length;
  const delimiter = DELIMITERS.map((mark) => ({ mark, lines: fits(mark) })).sort((a, b) => b.lines - a.lines)[0]?.mark;
  const rows = csvRows(text, delimiter ?? ',').filter(({ cells }) => !/^(#|```)/.test(cells[0] ?? ''));
  let first = rows.slice(0, PREAMBLE_LINES).findIndex(isData);
  if (first < 0) {
    throw new Refusal('invalid', 'No row has a time and a number. Rows should look like: 2026-01-05 09:00:00,42.5');
  }
  while (rows[first - 1]?.cells.some(isTime) && rows[first - 1]?.cells.length === rows[first]?.cells.length) first--;
  return { header: rows[first - 1]?.cells ?? [], rows: rows.slice(first) };
}

function columnsOf(header: string[], rows: Row[], wanted: string | undefined): { time: number; value: number } {
  const sample = rows.slice(0, PREAMBLE_LINES);
  const indexes = [...(rows[0]?.cells.keys() ?? [])];
  const holding = (test: (cell: string) => boolean): number[] =>
    indexes.filter((index) => {
      const cells = sample.map((row) => row.cells[index] ?? '').filter((cell) => !isMissing(cell));
      return cells.length > 0 && cells.filter(test).length * 2 >= cells.length;
    });
  const named = (among: number[], name: RegExp): number | undefined => among.find((i) => name.test(header[i] ?? ''));
  const times = holding(isTime);
  const time =
    holding((cell) => isTime(cell) && !isNumber(cell))[0] ?? named(times, /time|date|^ts$/i) ?? times[0] ?? 0;
  const numbers = holding(isNumber).filter((index) => index !== time);
  const choices = numbers.map((index) => (header[index] ? quoted(header[index]) : index + 1)).join(', ');
  if (wanted !== undefined) {
    const value = numbers.find((i) => header[i]?.toLowerCase() === wanted.toLowerCase() || `${i + 1}` === wanted);
    if (value === undefined) throw new Refusal('invalid', `No column ${quoted(wanted)} holds numbers; try ${choices}.`);
    return { time, value };
  }
  const value = numbers.length === 1 ? numbers[0] : named(numbers, /^value$/i);
  if (value !== undefined) return { time, value };
  if (numbers.length === 0) throw new Refusal('invalid', 'No column beside the time holds numbers.');
  throw new Refusal('invalid', `Several columns hold numbers (${choices}); pick one with --column.`);
}

/** Exports often put the date in one column and the time of day in the next. */
function joinClock(rows: Row[], time: number): void {
  if (!/^\d\d?:\d\d/.test(rows[0]?.cells[time + 1] ?? '') || rows[0]?.cells[time]?.includes(':')) return;
  for (const { cells } of rows) cells[time] = `${cells[time]} ${cells[time + 1]}`;
}

/** Reads `time,value` rows from a file as people really save it, and guesses at nothing that is ambiguous. */
export function readSeries(bytes: Uint8Array, options: SeriesOptions = {}): Series {
  const { header, rows } = tableOf(decodeText(bytes).normalize('NFKC'));
  const { time, value } = columnsOf(header, rows, options.column);
  joinClock(rows, time);
  const dates = options.dates ? { way: options.dates } : evidence(rows, time, dateOrderOf);
  if (dates.unclear) {
    throw new Refusal('invalid', `${dates.unclear} can be read two ways; add --dates day-first or month-first.`);
  }
  const decimal = options.decimal ? { way: options.decimal } : evidence(rows, value, decimalOf);
  if (decimal.unclear?.includes(',')) {
    throw new Refusal('invalid', `${decimal.unclear} can be read two ways; add --decimal point or comma.`);
  }
  const width = rows.slice(0, 1).reduce((most, row) => Math.max(most, row.cells.length), header.length);
  const series: Series = { points: [], missing: 0 };
  for (const { line, cells } of rows) {
    const [when = '', amount = ''] = [cells[time], cells[value]];
    if (when === header[time] || /^(grand )?totals?:?$/i.test(cells[0] ?? '')) continue;
    const at = readTime(when, dates.way ?? 'day-first', options.timezone ?? 'utc');
    const number = readNumber(amount, decimal.way ?? 'point');
    if (at === undefined) {
      throw new Refusal('invalid', `Line ${line}: ${quoted(when)} is not a time, such as 2026-01-05 09:00:00.`);
    }
    if (cells.slice(width).some(Boolean)) {
      throw new Refusal(
        'invalid',
        `Line ${line} has more cells than the lines above; quote a value that holds a comma.`,
      );
    }
    if (number !== undefined) series.points.push({ at, value: number });
    else if (isMissing(amount)) series.missing++;
    else throw new Refusal('invalid', `Line ${line}: ${quoted(amount)} is not a number. Leave an unknown value empty.`);
  }
  series.points.sort((a, b) => a.at - b.at);
  return series;
}
