import { searchWithin } from '../search.ts';
import { isPlainMap, type Work } from '../work.ts';
import { Duration } from './duration.ts';
import { checked, isTime, timeOf } from './time.ts';
import { asInt, asKey, asList, asNumber, asText, compare, equal, isNil, typeOf, valueAt } from './values.ts';

type Operator = (left: unknown, right: unknown, work: Work) => unknown;

function mismatch(operator: string, left: unknown, right: unknown): never {
  const hint = [left, right].some((side) => typeof side === 'string')
    ? '; convert with string(), int() or float()'
    : '';
  throw new Error(`"${operator}" does not work on ${typeOf(left)} and ${typeOf(right)}${hint}`);
}

function addTimes(sign: 1 | -1, left: unknown, right: unknown): unknown {
  if (right instanceof Duration) {
    if (left instanceof Duration) return new Duration(left.nanoseconds + sign * right.nanoseconds);
    // JSON has no dates, so a payload's are strings.
    if (isTime(left) || typeof left === 'string') {
      return checked(timeOf(left).plus(Math.round((sign * right.nanoseconds) / 1e6)));
    }
  }
  if (sign === 1 && left instanceof Duration && isTime(right)) return addTimes(1, right, left);
  if (sign === -1 && isTime(left) && isTime(right)) return new Duration(compare(left, right) * 1e6);
  return mismatch(sign === 1 ? '+' : '-', left, right);
}

export const add: Operator = (left, right, work) => {
  if (typeof left === 'number' && typeof right === 'number') return left + right;
  if (typeof left !== 'string' || typeof right !== 'string') return addTimes(1, left, right);
  work.write(left.length + right.length);
  return left + right;
};

const multiply: Operator = (left, right) => {
  if (typeof left === 'number' && typeof right === 'number') return left * right;
  if (left instanceof Duration && typeof right === 'number') return new Duration(left.nanoseconds * right);
  if (typeof left === 'number' && right instanceof Duration) return new Duration(left * right.nanoseconds);
  return mismatch('*', left, right);
};

const divide: Operator = (left, right) => {
  if (typeof left === 'number' && typeof right === 'number') return left / right;
  if (left instanceof Duration && typeof right === 'number') return new Duration(left.nanoseconds / right);
  if (left instanceof Duration && right instanceof Duration) return left.nanoseconds / right.nanoseconds;
  return mismatch('/', left, right);
};

const power: Operator = (left, right) => asNumber(left) ** asNumber(right);

const ordered =
  (holds: (difference: number) => boolean): Operator =>
  (left, right, work) => {
    work.read(typeof left === 'string' ? left.length : 0);
    return holds(compare(left, right));
  };

const onText =
  (holds: (text: string, part: string, work: Work) => boolean): Operator =>
  (left, right, work) => {
    if (isNil(left) || isNil(right)) return false;
    work.read(asText(left).length + asText(right).length);
    return holds(asText(left), asText(right), work);
  };

/** Those that evaluate both sides. */
export const OPERATORS: Record<string, Operator> = {
  '+': add,
  '-': (left, right) =>
    typeof left === 'number' && typeof right === 'number' ? left - right : addTimes(-1, left, right),
  '*': multiply,
  '/': divide,
  '%': (left, right) => {
    if (right === 0) throw new Error('divided by zero');
    return asInt(left) % asInt(right);
  },
  '**': power,
  '^': power,
  '==': equal,
  '!=': (left, right, work) => !equal(left, right, work),
  '<': ordered((difference) => difference < 0),
  '>': ordered((difference) => difference > 0),
  '<=': ordered((difference) => difference <= 0),
  '>=': ordered((difference) => difference >= 0),
  '..': (left, right, work) => {
    const first = asInt(left);
    const length = Math.max(0, asInt(right) - first + 1);
    work.spend(length);
    return Array.from({ length }, (_, index) => first + index);
  },
  in: (left, right, work) => {
    if (isNil(right)) return false;
    if (isPlainMap(right)) return Object.hasOwn(right, asKey(left));
    if (typeof right === 'string') throw new Error('"in" needs an array or a map; for a string, use "contains"');
    return asList(right).some((item) => equal(left, item, work));
  },
  matches: onText((text, pattern, work) => searchWithin(work, pattern, text)),
  contains: onText((text, part, work) => {
    work.search(text, part);
    return text.includes(part);
  }),
  startsWith: onText((text, part) => text.startsWith(part)),
  endsWith: onText((text, part) => text.endsWith(part)),
};

function itemsOf(value: unknown, work: Work): unknown[] {
  if (typeof value !== 'string') return asList(value);
  work.read(value.length);
  return [...value];
}

export function member(owner: unknown, key: unknown, work: Work): unknown {
  if (isPlainMap(owner)) return valueAt(owner, asKey(key));
  if (typeof key !== 'number' || !(Array.isArray(owner) || typeof owner === 'string')) {
    const hint = isNil(owner) ? '; use ?. where a value may be absent' : '';
    throw new Error(`cannot read "${asKey(key).slice(0, 60)}" of ${typeOf(owner)}${hint}`);
  }
  const items = itemsOf(owner, work);
  if (key >= items.length || key < -items.length) throw new Error(`no index ${key}: the length is ${items.length}`);
  return items.at(asInt(key)) ?? null;
}

export function slice(owner: unknown, from: unknown, to: unknown, work: Work): unknown {
  const items = itemsOf(owner, work).slice(asInt(from ?? 0), isNil(to) ? undefined : asInt(to));
  work.read(items.length);
  return typeof owner === 'string' ? items.join('') : items;
}
