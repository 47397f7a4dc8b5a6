import { DateTime, FixedOffsetZone, IANAZone, Zone } from 'luxon';

const UTC = FixedOffsetZone.utcInstance;

export const isTime = (value: unknown): value is DateTime => value instanceof DateTime;

/** A month or weekday, which in Go is a number that prints as a name. */
export class Named {
  constructor(
    readonly type: string,
    readonly number: number,
    readonly name: string,
  ) {}
}

export function checked(time: DateTime): DateTime {
  if (!(time.year >= 0 && time.year <= 9999)) throw new Error('a date must be in the years 0 to 9999');
  return time;
}

export const timeAt = (milliseconds: number, zone: Zone = UTC): DateTime =>
  checked(DateTime.fromMillis(Math.floor(milliseconds), { zone, locale: 'en-US' }));

const zones = new Map<string, Zone>([
  ['utc', UTC],
  ['local', UTC],
]);

export function zoneOf(name: unknown): Zone {
  if (name instanceof Zone) return name;
  const key = typeof name === 'string' ? name.toLowerCase() : '';
  const known = zones.get(key);
  if (known) return known;
  // Checked first because luxon remembers every name it is asked for, valid or not.
  if (!IANAZone.isValidZone(key)) {
    throw new Error(`unknown time zone "${key && String(name).slice(0, 60)}"; use a name like "Europe/Berlin"`);
  }
  const zone = IANAZone.create(String(name));
  zones.set(key, zone);
  return zone;
}

/** Epoch seconds, milliseconds, microseconds or nanoseconds, told apart by size. */
function fromEpoch(count: number, zone: Zone): DateTime {
  const size = Math.abs(count);
  if (size < 1e11) return timeAt(count * 1000, zone);
  return timeAt(count / (size < 1e14 ? 1 : size < 1e17 ? 1e3 : 1e6), zone);
}

/** Text with no offset is read in `zone`; a time that has one is moved there. */
export function timeOf(value: unknown, zone?: Zone): DateTime {
  if (isTime(value)) return zone ? value.setZone(zone) : value;
  if (typeof value === 'number') return fromEpoch(value, zone ?? UTC);
  const text = typeof value === 'string' ? value.trim().slice(0, 100) : '';
  if (/^-?\d+(\.\d+)?$/.test(text)) return fromEpoch(Number(text), zone ?? UTC);
  const options = { zone: zone ?? UTC, setZone: !zone, locale: 'en-US' };
  const time = /^\d{4}-\d\d-\d\d/.test(text)
    ? DateTime.fromISO(text.replace(' ', 'T'), options)
    : DateTime.fromRFC2822(text, options);
  if (time.isValid) return checked(time);
  throw new Error(`"${text}" is not a date; write it like "2026-03-01T09:00:00Z" or "2026-03-01", or as epoch time`);
}

const LAYOUT_WORDS: Record<string, string> = {
  January: 'LLLL',
  Jan: 'LLL',
  Monday: 'cccc',
  Mon: 'ccc',
  2006: 'yyyy',
  '002': 'ooo',
  '01': 'LL',
  '02': 'dd',
  '03': 'hh',
  '04': 'mm',
  '05': 'ss',
  '06': 'yy',
  15: 'HH',
  1: 'L',
  2: 'd',
  3: 'h',
  4: 'm',
  5: 's',
  PM: 'a',
};
const NAMES = /January|Jan(?![a-z])|Monday|Mon(?![a-z])|MST|PM|pm/;
const NUMBERS = /2006|002|0[1-6]|15|_2(?!006)|[1-5]|[-Z]07(?::?00)?|[.,](?:0{1,9}|9{1,9})(?!\d)/;
const LAYOUT_WORD = new RegExp(`${NAMES.source}|${NUMBERS.source}`, 'g');

/** Go's layouts, which spell a format as one particular date: Mon Jan 2 15:04:05 MST 2006. */
export function format(time: DateTime, layout: string): string {
  if (layout.length > 200) throw new Error('a layout is at most 200 characters');
  return layout.replace(LAYOUT_WORD, (word) => {
    const token = LAYOUT_WORDS[word];
    if (token) return time.toFormat(token);
    if (word === '_2') return String(time.day).padStart(2);
    if (word === 'pm') return time.hour < 12 ? 'am' : 'pm';
    if (word === 'MST') return abbreviation(time);
    if (word.startsWith('Z') && time.offset === 0) return 'Z';
    if (/^[-Z]/.test(word)) return time.toFormat(word.includes(':') ? 'ZZ' : 'ZZZ').slice(0, word.length);
    const fraction = `${word.charAt(0)}${time.toFormat('SSS')}`.padEnd(word.length, '0').slice(0, word.length);
    return word.endsWith('9') ? fraction.replace(/[.,]?0*$/, '') : fraction;
  });
}

/** Each English locale knows only the abbreviations used near it. */
function abbreviation(time: DateTime): string {
  for (const locale of ['en-US', 'en-GB', 'en-IN', 'en-AU']) {
    const name = time.setLocale(locale).offsetNameShort ?? '';
    if (/^[A-Z]+$/.test(name)) return name;
  }
  return time.toFormat('ZZZ');
}

export const rfc3339 = (time: DateTime): string => format(time, '2006-01-02T15:04:05.999Z07:00');
