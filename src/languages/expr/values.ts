import { type DateTime, Zone } from 'luxon';
import { isPlainMap, type Work } from '../work.ts';
import { Duration } from './duration.ts';
import { isTime, Named, rfc3339 } from './time.ts';

export const isNil = (value: unknown): value is null | undefined => value === null || value === undefined;

export function typeOf(value: unknown): string {
  if (isNil(value)) return 'nil';
  if (typeof value === 'number') return Number.isInteger(value) ? 'int' : 'float';
  if (typeof value === 'boolean') return 'bool';
  if (typeof value === 'function') return 'func';
  if (Array.isArray(value)) return 'array';
  if (isTime(value)) return 'time.Time';
  if (value instanceof Duration) return 'time.Duration';
  if (value instanceof Zone) return 'time.Location';
  if (value instanceof Named) return value.type;
  return isPlainMap(value) ? 'map' : typeof value;
}

function expecting<T>(wanted: string, holds: (value: unknown) => boolean): (value: unknown) => T {
  return (value) => {
    if (!holds(value)) throw new Error(`expected ${wanted}, got ${typeOf(value)}`);
    return value as T;
  };
}

export const asBool = expecting<boolean>('true or false', (value) => typeof value === 'boolean');
export const asNumber = expecting<number>('a number', (value) => typeof value === 'number');
export const asInt = expecting<number>('a whole number', Number.isInteger);
export const asText = expecting<string>('a string', (value) => typeof value === 'string');
export const asList = expecting<unknown[]>('an array', Array.isArray);
export const asMap = expecting<Record<string, unknown>>('a map', isPlainMap);
export const asTime = expecting<DateTime>('a date', isTime);
export const asDuration = expecting<Duration>('a duration', (value) => value instanceof Duration);

/** Never with an exponent, so that an id or an amount can go into a URL or a message. */
function printNumber(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'NaN' : value > 0 ? '+Inf' : '-Inf';
  const [, sign, first, rest = '', power] = /^(-?)(\d)(?:\.(\d+))?e(.+)$/.exec(String(value)) ?? [];
  if (!power) return String(value);
  const [digits, exponent] = [first + rest, Number(power)];
  return sign + (exponent > 0 ? digits.padEnd(exponent + 1, '0') : `0.${'0'.repeat(-exponent - 1)}${digits}`);
}

/** The value as plain JSON. Weigh it first. */
export function toPlain(value: unknown): unknown {
  if (isNil(value)) return null;
  if (typeof value === 'number') return Number.isFinite(value) ? value + 0 : printNumber(value);
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (Array.isArray(value)) return value.map(toPlain);
  if (isTime(value)) return rfc3339(value);
  if (value instanceof Duration) return value.toString();
  if (value instanceof Zone || value instanceof Named) return value.name;
  if (!isPlainMap(value)) throw new Error(`a ${typeOf(value)} is not a value; call it with ()`);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toPlain(item)]));
}

export function print(value: unknown): string {
  const plain = toPlain(value);
  if (typeof plain === 'number') return printNumber(plain);
  return typeof plain === 'string' ? plain : JSON.stringify(plain);
}

export function asKey(value: unknown): string {
  if (Array.isArray(value) || isPlainMap(value)) throw new Error(`a key cannot be of type ${typeOf(value)}`);
  return print(value);
}

export function equal(left: unknown, right: unknown, work: Work): boolean {
  work.read(typeof left === 'string' && typeof right === 'string' ? Math.min(left.length, right.length) : 0);
  if (left === right || isNil(left) || isNil(right)) return (left ?? null) === (right ?? null);
  if (left instanceof Named) return right === left.name || equal(right, left.number, work);
  if (right instanceof Named) return equal(right, left, work);
  if (typeof left !== 'object' || typeOf(left) !== typeOf(right)) return false;
  if (Array.isArray(left) && Array.isArray(right)) {
    return left.length === right.length && left.every((item, index) => equal(item, right[index], work));
  }
  if (isPlainMap(left) && isPlainMap(right)) {
    const [keys, others] = [Object.keys(left), Object.keys(right)];
    work.spend(keys.length + others.length);
    const same = (key: string): boolean => Object.hasOwn(right, key) && equal(left[key], right[key], work);
    return keys.length === others.length && keys.every(same);
  }
  return left instanceof Zone ? left.equals(right as Zone) : compare(left, right) === 0;
}

/** Negative, zero or positive; NaN if a number is. */
export function compare(first: unknown, second: unknown): number {
  const [left, right] = [first, second].map((value) => (value instanceof Named ? value.number : value));
  if (typeof left === 'number' && typeof right === 'number') return left === right ? 0 : left - right;
  if (typeof left === 'string' && typeof right === 'string') return left < right ? -1 : Number(left > right);
  if (isTime(left) && isTime(right)) return left.toMillis() - right.toMillis();
  if (left instanceof Duration && right instanceof Duration) return left.nanoseconds - right.nanoseconds;
  throw new Error(`cannot compare ${typeOf(left)} with ${typeOf(right)}`);
}

/** The order that `sort` and `sortBy` are asked for. */
export function ordering(order: unknown, work: Work): (left: unknown, right: unknown) => number {
  if (order !== undefined && order !== 'asc' && order !== 'desc') throw new Error('the order is "asc" or "desc"');
  return (left, right) => {
    work.read(typeof left === 'string' ? left.length : 0);
    return order === 'desc' ? compare(right, left) : compare(left, right);
  };
}

/** Own keys only: nothing of JavaScript's is in reach. */
export const valueAt = (map: Record<string, unknown>, key: string): unknown =>
  Object.hasOwn(map, key) ? (map[key] ?? null) : null;
