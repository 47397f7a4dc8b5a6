import { fail, spend } from '../budget.ts';

export const SECOND = 1_000_000n;
export const DAY = 86_400n * SECOND;

/** A reading of a wall clock. */
export interface Civil {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  microsecond: number;
}

/** Seconds east of UTC. */
export interface Zone {
  offset: number;
  name: string;
}

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
export const WEEKDAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
export const EPOCH: Civil = { year: 1970, month: 1, day: 1, hour: 0, minute: 0, second: 0, microsecond: 0 };

export const padded = (value: number | bigint, width = 2, fill = '0'): string => String(value).padStart(width, fill);

function dayNumber(year: number, month: number, day: number): number {
  return new Date(0).setUTCFullYear(year, month - 1, day) / 86_400_000;
}

/** Monday is 0. */
export const weekday = ({ year, month, day }: Civil): number => (((dayNumber(year, month, day) + 3) % 7) + 7) % 7;
const dayOfYear = ({ year, month, day }: Civil): number => dayNumber(year, month, day) - dayNumber(year, 1, 0);

export function isoWeek(time: Civil): [year: number, week: number] {
  const thursday = dayNumber(time.year, time.month, time.day) - weekday(time) + 3;
  const year = new Date(thursday * 86_400_000).getUTCFullYear();
  return [year, Math.floor((thursday - dayNumber(year, 1, 1)) / 7) + 1];
}

/** Microseconds since 1970, as if the wall clock were UTC. */
export function toMicros(time: Civil): bigint {
  const { year, month, day, hour, minute, second, microsecond } = time;
  const days = dayNumber(year, month, 32) - dayNumber(year, month + 1, 1);
  const ranges = { year: 9999, month: 12, day: 31 - days, hour: 23, minute: 59, second: 59, microsecond: 999_999 };
  for (const [index, [field, most]] of Object.entries(ranges).entries()) {
    const value = time[field as keyof Civil];
    if (!(value >= (index < 3 ? 1 : 0) && value <= most)) fail(`the ${field} ${value} is out of range`);
  }
  return BigInt(((dayNumber(year, month, day) * 24 + hour) * 60 + minute) * 60 + second) * SECOND + BigInt(microsecond);
}

export function toCivil(micros: bigint): Civil {
  const fraction = ((micros % SECOND) + SECOND) % SECOND;
  const date = new Date(Number((micros - fraction) / 1000n));
  const year = date.getUTCFullYear();
  if (!(year >= 1 && year <= 9999)) fail('the date is out of range');
  return {
    year,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
    microsecond: Number(fraction),
  };
}

export function offsetText(offset: number, separator: string): string {
  const size = Math.abs(offset);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, ...(size % 60 ? [size % 60] : [])];
  return (offset < 0 ? '-' : '+') + parts.map((part) => padded(part)).join(separator);
}

export const fixedZone = (offset: number): Zone => ({ offset, name: `UTC${offset ? offsetText(offset, ':') : ''}` });

export const SHORTHANDS: Record<string, string> = {
  c: '%a %b %e %H:%M:%S %Y',
  D: '%m/%d/%y',
  F: '%Y-%m-%d',
  r: '%I:%M:%S %p',
  R: '%H:%M',
  T: '%H:%M:%S',
  x: '%m/%d/%y',
  X: '%H:%M:%S',
};

type Directive = (time: Civil, zone: Zone | null) => string | undefined | [value: number, width: number, fill?: string];

const DIRECTIVES: Record<string, Directive> = {
  a: (time) => WEEKDAYS[weekday(time)]?.slice(0, 3),
  A: (time) => WEEKDAYS[weekday(time)],
  b: (time) => MONTHS[time.month - 1]?.slice(0, 3),
  B: (time) => MONTHS[time.month - 1],
  C: (time) => [Math.floor(time.year / 100), 2],
  d: (time) => [time.day, 2],
  e: (time) => [time.day, 2, ' '],
  f: (time) => padded(time.microsecond, 6),
  G: (time) => [isoWeek(time)[0], 1],
  h: (time) => MONTHS[time.month - 1]?.slice(0, 3),
  H: (time) => [time.hour, 2],
  I: (time) => [time.hour % 12 || 12, 2],
  j: (time) => [dayOfYear(time), 3],
  k: (time) => [time.hour, 2, ' '],
  l: (time) => [time.hour % 12 || 12, 2, ' '],
  m: (time) => [time.month, 2],
  M: (time) => [time.minute, 2],
  n: () => '\n',
  p: (time) => (time.hour < 12 ? 'AM' : 'PM'),
  P: (time) => (time.hour < 12 ? 'am' : 'pm'),
  s: (time, zone) => [Number(toMicros({ ...time, microsecond: 0 }) / SECOND) - (zone?.offset ?? 0), 1],
  S: (time) => [time.second, 2],
  t: () => '\t',
  u: (time) => [weekday(time) + 1, 1],
  U: (time) => [Math.floor((dayOfYear(time) + 6 - ((weekday(time) + 1) % 7)) / 7), 2],
  V: (time) => [isoWeek(time)[1], 2],
  w: (time) => [(weekday(time) + 1) % 7, 1],
  W: (time) => [Math.floor((dayOfYear(time) + 6 - weekday(time)) / 7), 2],
  y: (time) => [time.year % 100, 2],
  Y: (time) => [time.year, 1],
  z: (_, zone) => (zone ? offsetText(zone.offset, '') : ''),
  Z: (_, zone) => zone?.name ?? '',
  '%': () => '%',
};

/** As Python's on Linux, in English. */
export function strftime(format: string, time: Civil, zone: Zone | null): string {
  return format.replace(/%([-_0^]?)(.)/gs, (all, flag: string, letter: string) => {
    spend(10);
    const shorthand = SHORTHANDS[letter];
    const field = shorthand ? strftime(shorthand, time, zone) : DIRECTIVES[letter]?.(time, zone);
    if (!Array.isArray(field)) return flag === '^' ? (field ?? all).toUpperCase() : (field ?? all);
    return padded(field[0], flag === '-' ? 1 : field[1], flag === '_' ? ' ' : flag === '0' ? '0' : field[2]);
  });
}
