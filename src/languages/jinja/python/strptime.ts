import { fail, spend } from '../budget.ts';
import { type Civil, DAY, fixedZone, MONTHS, SHORTHANDS, toMicros, WEEKDAYS, type Zone } from './calendar.ts';
import { DateTime } from './datetime.ts';

const short = (names: string[]): string => names.map((name) => name.slice(0, 3)).join('|');

const PATTERNS: Record<string, string> = {
  a: short(WEEKDAYS),
  A: WEEKDAYS.join('|'),
  b: short(MONTHS),
  B: MONTHS.join('|'),
  d: '3[01]|[12]\\d|0[1-9]|[1-9]| [1-9]',
  f: '\\d{1,6}',
  H: '2[0-3]|[01]\\d|\\d',
  I: '1[0-2]|0[1-9]|[1-9]',
  j: '36[0-6]|3[0-5]\\d|[12]\\d\\d|0[1-9]\\d|00[1-9]|[1-9]\\d|0[1-9]|[1-9]',
  m: '1[0-2]|0[1-9]|[1-9]',
  M: '[0-5]\\d|\\d',
  p: 'am|pm',
  S: '6[01]|[0-5]\\d|\\d',
  u: '[1-7]',
  w: '[0-6]',
  y: '\\d\\d',
  Y: '\\d{4}',
  z: '[+-]\\d\\d:?[0-5]\\d(?::?[0-5]\\d)?|Z',
  Z: 'utc|gmt',
};

function readZone(text: string | undefined): Zone | null {
  if (text === undefined) return null;
  const [hours = 0, minutes = 0, seconds = 0] = (text.match(/\d\d/g) ?? []).map(Number);
  if (hours > 23) fail(`the offset ${text} is out of range`);
  return fixedZone((hours * 3600 + minutes * 60 + seconds) * (text.startsWith('-') ? -1 : 1) || 0);
}

const readFraction = (digits = ''): number => Number(digits.slice(0, 6).padEnd(6, '0'));

/** Python's `datetime.strptime`. A directive occurs once at most, which bounds the backtracking. */
export function strptime(text: string, format: string): DateTime {
  if (format.length > 200 || text.length > 200) fail('the time or its format is too long');
  spend(500);
  const used = new Set<string>();
  const source = format
    .replace(/%(.)/gs, (all, letter) => ('cxX'.includes(letter) ? SHORTHANDS[letter]?.replace('%e', '%d') : all) ?? all)
    .replace(/%(.?)|\s+|[^\w\s]/gs, (all, letter: string | undefined) => {
      if (letter === undefined) return all.trim() === '' ? '\\s+' : `\\${all}`;
      if (letter === '%') return '%';
      if (used.has(letter) || !PATTERNS[letter]) fail(`"%${letter}" is unknown or repeated`);
      used.add(letter);
      return `(?<${letter}>${PATTERNS[letter]})`;
    });
  const match = new RegExp(`^${source}`, 'i').exec(text);
  if (match?.[0] !== text) fail(`"${text}" does not match "${format}"`);
  const { Y, y, m, b, B, d, H, I, p, M, S, f, j, z } = match.groups ?? {};
  const monthName = (b ?? B)?.toLowerCase();
  const civil: Civil = {
    year: y === undefined ? Number(Y ?? 1900) : Number(y) + (Number(y) < 69 ? 2000 : 1900),
    month: monthName ? MONTHS.findIndex((name) => name.toLowerCase().startsWith(monthName)) + 1 : Number(m ?? 1),
    day: Number(d ?? 1),
    hour: I === undefined ? Number(H ?? 0) : (Number(I) % 12) + (p?.toLowerCase() === 'pm' ? 12 : 0),
    minute: Number(M ?? 0),
    second: Number(S ?? 0),
    microsecond: readFraction(f),
  };
  const wall = j === undefined ? toMicros(civil) : toMicros({ ...civil, month: 1, day: 1 }) + BigInt(+j - 1) * DAY;
  return new DateTime(wall, readZone(z));
}

const ZONE = / ?(Z|[+-]\d\d(?::?\d\d){0,2})?/;
const ISO_FORMS = [
  [/(\d{4})-(\d\d?)-(\d\d?)/, /(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:[.,](\d+))?)?)?/],
  [/(\d{4})(\d\d)(\d\d)/, /(\d\d)(?:(\d\d)(?:(\d\d)(?:[.,](\d+))?)?)?/],
].map(([date, time]) => new RegExp(`^${date?.source}(?:[Tt ]${time?.source}${ZONE.source})?$`));

export function readIsoTime(text: string): DateTime {
  const match = ISO_FORMS.map((form) => form.exec(text)).find(Boolean) ?? fail(`"${text}" is not an ISO 8601 time`);
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = match.slice(1, 7).map((n) => Number(n ?? 0));
  const microsecond = readFraction(match[7]);
  return new DateTime(toMicros({ year, month, day, hour, minute, second, microsecond }), readZone(match[8]));
}
