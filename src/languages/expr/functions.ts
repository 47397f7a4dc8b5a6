import { joinWithin, replaceWithin } from '../search.ts';
import { isPlainMap, type Work } from '../work.ts';
import { Duration } from './duration.ts';
import { Named, timeAt, timeOf, zoneOf } from './time.ts';
import {
  asInt,
  asKey,
  asList,
  asMap,
  asNumber,
  asText,
  compare,
  equal,
  isNil,
  ordering,
  print,
  toPlain,
  typeOf,
  valueAt,
} from './values.ts';

export interface Surroundings {
  work: Work;
  now: number;
}

export interface Builtin {
  arity: [least: number, most: number];
  /** Reads little of an array or a map, so it does not pay for all of one. */
  shallow?: boolean;
  run(args: unknown[], surroundings: Surroundings): unknown;
}

const taking = (least: number, most: number, run: Builtin['run']): Builtin => ({ arity: [least, most], run });
const shallow = (builtin: Builtin): Builtin => ({ ...builtin, shallow: true });
const of = <T>(as: (value: unknown) => T, run: (value: T) => unknown): Builtin => taking(1, 1, ([a]) => run(as(a)));
const ofTwo = <T>(as: (value: unknown) => T, run: (first: T, second: T) => unknown): Builtin =>
  taking(2, 2, ([a, b]) => run(as(a), as(b)));
const bitwise = (run: (first: bigint, second: bigint) => bigint): Builtin =>
  ofTwo(asInt, (first, second) => Number(BigInt.asIntN(64, run(BigInt(first), BigInt(second)))));

function places(count: bigint): bigint {
  if (count < 0n) throw new Error('cannot shift by a negative count');
  return count > 64n ? 64n : count;
}

/** Gives an index in characters, which is what slices count. */
const locating = (find: (text: string, part: string) => number): Builtin =>
  taking(2, 2, ([text, part], { work }) => {
    work.search(text, part);
    const index = find(asText(text), asText(part));
    return index < 0 ? -1 : [...asText(text).slice(0, index)].length;
  });

function trim(text: string, characters: string): string {
  const [all, cut] = [[...text], new Set(characters)];
  const kept = (character: string): boolean => !cut.has(character);
  return all.slice(all.findIndex(kept), all.findLastIndex(kept) + 1).join('');
}

const splitting = (keepsSeparator: boolean): Builtin =>
  taking(2, 3, ([text, by, limit = -1], { work }) => {
    const [separator, most] = [asText(by), asInt(limit)];
    work.search(text, separator);
    const parts = separator === '' ? [...asText(text)] : asText(text).split(separator);
    work.spend(parts.length);
    if (most === 0) return [];
    if (most > 0 && parts.length > most) parts.push(parts.splice(most - 1).join(separator));
    return keepsSeparator ? parts.map((part, index) => (index < parts.length - 1 ? part + separator : part)) : parts;
  });

function toNumber(value: unknown): number {
  if (value instanceof Duration) return value.nanoseconds;
  if (value instanceof Named) return value.number;
  if (typeof value !== 'string') return asNumber(value);
  if (!/^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(value))
    throw new Error(`"${value.slice(0, 60)}" is not a number`);
  return Number(value);
}

function fromBase64(text: string): string {
  if (!/^[A-Za-z0-9+/]*={0,2}$/.test(text.replace(/[\r\n]/g, ''))) throw new Error('not Base64');
  return Buffer.from(text, 'base64').toString();
}

function length([value]: unknown[], { work }: Surroundings): number {
  if (Array.isArray(value)) return value.length;
  if (typeof value === 'string') return [...value].length;
  if (!isPlainMap(value)) throw new Error(`expected an array, a map or a string, got ${typeOf(value)}`);
  const count = Object.keys(value).length;
  work.spend(count);
  return count;
}

function get([owner, key]: unknown[]): unknown {
  if (isPlainMap(owner)) return valueAt(owner, asKey(key));
  return isNil(owner) ? null : (typeof owner === 'string' ? [...owner] : asList(owner)).at(asInt(key));
}

function unique([list]: unknown[], { work }: Surroundings): unknown[] {
  const objects: unknown[] = [];
  return [...new Set(asList(list))].filter(
    (item) => typeof item !== 'object' || (!objects.some((seen) => equal(seen, item, work)) && objects.push(item)),
  );
}

const flatten = (items: unknown[]): unknown[] => items.flat(Number.POSITIVE_INFINITY);

const extreme = (sign: 1 | -1): Builtin =>
  taking(1, Number.POSITIVE_INFINITY, (args) => {
    const items = flatten(args);
    return items.reduce((best, item) => (sign * compare(item, best) > 0 ? item : best), items[0]);
  });

const mean = (numbers: number[]): number => numbers.reduce((sum, next) => sum + next, 0) / (numbers.length || 1);

function median(numbers: number[]): number {
  const middle = (numbers.length - 1) / 2;
  return mean(numbers.sort((left, right) => left - right).slice(Math.floor(middle), Math.ceil(middle) + 1));
}

function pairOf(pair: unknown): [string, unknown] {
  const items = asList(pair);
  if (items.length !== 2) throw new Error('each pair is an array of a key and a value');
  return [asKey(items[0]), items[1]];
}

export const FUNCTIONS = new Map(
  Object.entries<Builtin>({
    trim: taking(1, 2, ([text, cut]) => (cut === undefined ? asText(text).trim() : trim(asText(text), asText(cut)))),
    trimPrefix: ofTwo(asText, (text, part) => (text.startsWith(part) ? text.slice(part.length) : text)),
    trimSuffix: ofTwo(asText, (text, part) => (text.endsWith(part) ? text.slice(0, text.length - part.length) : text)),
    upper: of(asText, (text) => text.toUpperCase()),
    lower: of(asText, (text) => text.toLowerCase()),
    split: splitting(false),
    splitAfter: splitting(true),
    replace: taking(3, 4, ([text, old, replacement, most = -1], { work }) =>
      replaceWithin(work, asText(text), asText(old), asText(replacement), asInt(most)),
    ),
    repeat: taking(2, 2, ([text, times], { work }) => {
      work.write(asText(text).length * asInt(times));
      return asText(text).repeat(asInt(times));
    }),
    indexOf: locating((text, part) => text.indexOf(part)),
    lastIndexOf: locating((text, part) => text.lastIndexOf(part)),
    hasPrefix: ofTwo(asText, (text, part) => text.startsWith(part)),
    hasSuffix: ofTwo(asText, (text, part) => text.endsWith(part)),
    join: taking(1, 2, ([list, separator = ''], { work }) =>
      joinWithin(work, asList(list).map(asText), asText(separator)),
    ),

    min: extreme(-1),
    max: extreme(1),
    abs: of(asNumber, Math.abs),
    ceil: of(asNumber, Math.ceil),
    floor: of(asNumber, Math.floor),
    round: of(asNumber, (value) => Math.sign(value) * Math.round(Math.abs(value))),
    log2: of(asNumber, Math.log2),
    mean: taking(1, Number.POSITIVE_INFINITY, (args) => mean(flatten(args).map(asNumber))),
    median: taking(1, Number.POSITIVE_INFINITY, (args) => median(flatten(args).map(asNumber))),
    bitand: bitwise((first, second) => first & second),
    bitor: bitwise((first, second) => first | second),
    bitxor: bitwise((first, second) => first ^ second),
    bitnand: bitwise((first, second) => first & ~second),
    bitshl: bitwise((value, count) => value << places(count)),
    bitshr: bitwise((value, count) => value >> places(count)),
    bitushr: bitwise((value, count) => BigInt.asUintN(64, value) >> places(count)),
    bitnot: of(asInt, (value) => -value - 1),

    len: shallow(taking(1, 1, length)),
    get: shallow(taking(2, 2, get)),
    first: shallow(taking(1, 1, ([list]) => get([list, 0]))),
    last: shallow(taking(1, 1, ([list]) => get([list, -1]))),
    take: taking(2, 2, ([list, count]) => asList(list).slice(0, Math.max(0, asInt(count)))),
    reverse: of(asList, (items) => items.toReversed()),
    sort: taking(1, 2, ([list, order], { work }) => asList(list).toSorted(ordering(order, work))),
    uniq: taking(1, 1, unique),
    concat: taking(1, Number.POSITIVE_INFINITY, (lists) => lists.flatMap(asList)),
    flatten: of(asList, flatten),
    keys: of(asMap, Object.keys),
    values: of(asMap, Object.values),
    toPairs: of(asMap, Object.entries),
    fromPairs: of(asList, (pairs) => Object.fromEntries(pairs.map(pairOf))),

    type: shallow(taking(1, 1, ([value]) => typeOf(value))),
    int: of(toNumber, Math.trunc),
    float: of(toNumber, (value) => value),
    string: taking(1, 1, ([value]) => print(value)),
    toJSON: of(toPlain, (value) => JSON.stringify(value, null, 2)),
    fromJSON: of(asText, (text) => JSON.parse(text)),
    toBase64: of(asText, (text) => Buffer.from(text).toString('base64')),
    fromBase64: of(asText, fromBase64),

    now: taking(0, 1, ([zone = 'UTC'], { now }) => timeAt(now, zoneOf(zone))),
    date: taking(1, 2, ([value, zone]) => timeOf(value, zone === undefined ? undefined : zoneOf(zone))),
    duration: of(asText, Duration.parse),
    timezone: of(asText, zoneOf),
  }),
);
