// Times and numbers as spreadsheets and dashboards export them. A column is read one way throughout.
import { DateTime, Info } from 'luxon';
import { DAY, SECOND } from '../../contract/duration.ts';

export type DateOrder = 'day-first' | 'month-first';
export type Decimal = 'point' | 'comma';

const CLOCK = String.raw`(?:[T, ]+(\d{1,2})[:.](\d\d)(?:[:.](\d\d)(?:[.,](\d+))?)?\s*([AP]M)?)?`;
const OFFSET = String.raw`\s*(Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?(?: UTC)?`;
const PART = String.raw`(\d{1,4}|[A-Z]{3,9})`;
const WRITTEN = new RegExp(String.raw`^${PART}[-/. ]+${PART}[-/., ]+(\d{1,4})${CLOCK}${OFFSET}$`, 'i');
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const MONTHS = Info.months('long', { locale: 'en' }).map((month) => month.toLowerCase());
const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30);

const partsOf = (cell: string): string[] | undefined => WRITTEN.exec(cell.replace(WEEKDAY, ''))?.slice(1);

function monthNamed(word: string): number {
  return MONTHS.findIndex((month) => month.startsWith(word.toLowerCase())) + 1;
}

/** Which way a date such as 01/02/2024 must be read: `either` when it does not say, nothing when it is no such date. */
export function dateOrderOf(cell: string): DateOrder | 'either' | undefined {
  const [first = '', second = ''] = partsOf(cell) ?? [];
  if (!/^\d\d?$/.test(first) || !/^\d\d?$/.test(second)) return undefined;
  if (Number(first) > 12 || /^\d+\./.test(cell)) return 'day-first';
  return Number(second) > 12 ? 'month-first' : 'either';
}

function fromNumber(count: number, zone: string): number | undefined {
  if (count >= 20_000 && count < 80_000) {
    const wall = SPREADSHEET_EPOCH + Math.round((count * DAY) / SECOND) * SECOND;
    return DateTime.fromMillis(wall, { zone: 'utc' }).setZone(zone, { keepLocalTime: true }).toMillis();
  }
  // Seconds, milliseconds, microseconds or nanoseconds: only one of them lands between 1973 and 2286.
  const at = [1e3, 1, 1e-3, 1e-6].map((scale) => count * scale).find((ms) => ms >= 1e11 && ms < 1e13);
  return at === undefined ? undefined : Math.round(at);
}

export function readTime(cell: string, order: DateOrder, zone: string): number | undefined {
  if (/^\d+([.,]\d+)?$/.test(cell)) return fromNumber(Number(cell.replace(',', '.')), zone);
  const parts = partsOf(cell);
  if (!parts) return undefined;
  const [a = '', b = '', c = '', hours = '0', minute = '0', second = '0', fraction = '0', half, offset] = parts;
  const dayFirst = /\D/.test(b) || (!/\D/.test(a) && order === 'day-first');
  const [year, month, day] = /^\d{4}$/.test(a) ? [a, b, c] : dayFirst ? [c, b, a] : [c, a, b];
  const fields = {
    year: Number(year) + (year.length > 2 ? 0 : Number(year) < 70 ? 2000 : 1900),
    month: Number(month) || monthNamed(month),
    day: Number(day),
    hour: half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours),
    minute: Number(minute),
    second: Number(second),
    millisecond: Number(fraction.padEnd(3, '0').slice(0, 3)),
  };
  if (Number.isNaN(fields.day)) return undefined;
  const stated = offset && `UTC${offset.replace(/^(Z|UTC|GMT)/i, '').replace(/(\d\d)(\d\d)$/, '$1:$2')}`;
  const time = DateTime.fromObject(fields, { zone: stated || zone });
  return time.isValid ? time.toMillis() : undefined;
}

const bare = (cell: string): string =>
  cell
    .replace(/[\s'’$€£%]/g, '')
    .replace('−', '-')
    .replace(/^\((.*)\)$/, '-$1');

const NUMBER = {
  point: /^[+-]?((\d+|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i,
  comma: /^[+-]?((\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?|,\d+)(e[+-]?\d+)?$/i,
};

export function readNumber(cell: string, decimal: Decimal): number | undefined {
  const text = bare(cell);
  if (!NUMBER[decimal].test(text)) return undefined;
  const value = Number(decimal === 'point' ? text.replaceAll(',', '') : text.replaceAll('.', '').replace(',', '.'));
  return Math.abs(value) < 1e100 ? value : undefined;
}

/** Which decimal mark a number must have: `either` when the two readings differ, as for 1,234. */
export function decimalOf(cell: string): Decimal | 'either' | undefined {
  const [point, comma] = [readNumber(cell, 'point'), readNumber(cell, 'comma')];
  if (point === comma) return undefined;
  if (point !== undefined && comma !== undefined) return 'either';
  return point === undefined ? 'comma' : 'point';
}

export function isMissing(cell: string): boolean {
  return /^(|-|nan|null|none|n\/?a|#[a-z/0]+[!?]?|undefined|[+-]?inf(inity)?)$/i.test(cell);
}
