import { fail, joined, spend } from '../budget.ts';
import { Group } from '../objects.ts';
import { getItem } from '../python/access.ts';
import { compare, equals, sorted } from '../python/compare.ts';
import { OPERATORS } from '../python/operators.ts';
import { str } from '../python/print.ts';
import { type Builtin, type Builtins, named, takes } from '../python/signature.ts';
import { reversed } from '../python/strings.ts';
import {
  entriesOf,
  hashOf,
  isMapping,
  itemsOf,
  iterate,
  lengthOf,
  needInt,
  needText,
  stringOf,
  truthy,
  tuple,
  Undefined,
  type Value,
  wrongType,
} from '../python/values.ts';
import { TESTS } from './tests.ts';

type Getter = (item: Value) => Value;

/** Follows a path such as `labels.team` or `alerts.0`. */
export function attributeGetter(attribute: Value = null, fallback: Value = null): Getter {
  if (attribute === null) return (item) => item;
  const parts = stringOf(attribute) === undefined ? undefined : needText(attribute).split('.');
  const path = parts?.map((part) => (/^\d+$/.test(part) ? Number(part) : part)) ?? [attribute];
  spend(path.length);
  return (item) =>
    path.reduce<Value>((value, key) => {
      spend(1);
      const found = getItem(value, key);
      return found instanceof Undefined && fallback !== null ? fallback : found;
    }, item);
}

function keyGetter(caseSensitive: Value = false, attribute?: Value, fallback?: Value): Getter {
  const get = attributeGetter(attribute, fallback);
  if (truthy(caseSensitive)) return get;
  return (item) => {
    const key = get(item);
    return stringOf(key) === undefined ? key : needText(key).toLowerCase();
  };
}

const EMPTY = new Undefined('the sequence is empty');

function pick(index: (length: number) => number): Builtin {
  return takes('', (value) => {
    const items = itemsOf(value) ?? iterate(value);
    return items.length === 0 ? EMPTY : (items[index(items.length)] ?? null);
  });
}

function extreme(sign: number): Builtin {
  return takes('case_sensitive? attribute?', (value, caseSensitive, attribute) => {
    const keyOf = keyGetter(caseSensitive, attribute);
    const keyed = iterate(value).map((item) => ({ item, key: keyOf(item) }));
    return keyed.length === 0
      ? EMPTY
      : keyed.reduce((best, it) => (compare(it.key, best.key) * sign > 0 ? it : best)).item;
  });
}

function selection(keep: boolean, byAttribute: boolean): Builtin {
  return (items, args, keywords, filter) => {
    if (!truthy(items)) return [];
    if (byAttribute && args.length === 0) fail(`${filter} needs the name of an attribute`);
    const get = attributeGetter(byAttribute ? args[0] : null);
    const [name, ...rest] = args.slice(byAttribute ? 1 : 0);
    const test = name === undefined ? undefined : named('test', TESTS, needText(name));
    return iterate(items).filter((item) => {
      spend(1 + rest.length);
      return truthy(test ? test(get(item), rest, keywords, str(name ?? '')) : get(item)) === keep;
    });
  };
}

export const SEQUENCE_FILTERS: Builtins = {
  batch: takes('linecount fill_with?', (value, count, fill = null) => {
    const size = needInt(count);
    const rows: Value[][] = [];
    let row: Value[] = [];
    for (const item of iterate(value)) {
      if (row.length === size) rows.push(row.splice(0));
      row.push(item);
    }
    if (row.length === 0) return rows;
    if (fill !== null) row = row.concat(OPERATORS['*']([fill], size - row.length));
    return [...rows, row];
  }),
  count: takes('', lengthOf),
  dictsort: takes('case_sensitive? by? reverse?', (value, caseSensitive, by = 'key', reverse = false) => {
    if (by !== 'key' && by !== 'value') fail('dictsort sorts by "key" or "value"');
    const pairs = isMapping(value) ? entriesOf(value).map(tuple) : wrongType('a dict', value);
    return sorted(pairs, keyGetter(caseSensitive, by === 'key' ? 0 : 1), truthy(reverse));
  }),
  first: pick(() => 0),
  groupby: takes('attribute default? case_sensitive?', (value, attribute, fallback, caseSensitive) => {
    const [keyOf, grouperOf] = [keyGetter(caseSensitive, attribute, fallback), attributeGetter(attribute, fallback)];
    const groups: { key: Value; members: Value[] }[] = [];
    for (const item of sorted(iterate(value), keyOf)) {
      const [key, last] = [keyOf(item), groups.at(-1)];
      if (last && equals(last.key, key)) last.members.push(item);
      else groups.push({ key, members: [item] });
    }
    return groups.map(({ members }) => new Group(grouperOf(members[0] ?? null), members));
  }),
  items: takes('', (value) => {
    if (value instanceof Undefined) return [];
    return isMapping(value) ? entriesOf(value).map(tuple) : wrongType('a dict', value);
  }),
  join: takes('d? attribute?', (value, separator = '', attribute) =>
    joined(iterate(value).map(attributeGetter(attribute)).map(str), str(separator)),
  ),
  last: pick((length) => length - 1),
  length: takes('', lengthOf),
  list: takes('', (value) => [...iterate(value)]),
  max: extreme(1),
  min: extreme(-1),
  random: pick((length) => Math.floor(Math.random() * length)),
  reject: selection(false, false),
  rejectattr: selection(false, true),
  reverse: takes('', (value) => (stringOf(value) === undefined ? iterate(value).toReversed() : reversed(str(value)))),
  select: selection(true, false),
  selectattr: selection(true, true),
  slice: takes('slices fill_with?', (value, count, fill = null) => {
    const [items, slices] = [iterate(value), needInt(count) || fail('cannot cut into 0 slices')];
    spend(Math.max(0, slices) * 2);
    const [size, longer] = [Math.floor(items.length / slices), items.length % slices];
    const start = (index: number): number => index * size + Math.min(index, longer);
    return Array.from({ length: slices }, (_, index) => [
      ...items.slice(start(index), start(index + 1)),
      ...(fill !== null && index >= longer ? [fill] : []),
    ]);
  }),
  sort: takes('reverse? case_sensitive? attribute?', (value, reverse = false, caseSensitive, attribute = null) => {
    const paths = stringOf(attribute) === undefined ? [attribute] : needText(attribute).split(',');
    const getters = paths.map((path) => keyGetter(caseSensitive, path));
    return sorted(iterate(value), (item) => getters.map((get) => get(item)), truthy(reverse));
  }),
  sum: takes('attribute? start?', (value, attribute, start = 0) => {
    if (stringOf(start) !== undefined) fail('sum adds numbers; use join for strings');
    return iterate(value)
      .map(attributeGetter(attribute))
      .reduce<Value>((a, b) => OPERATORS['+'](a, b), start);
  }),
  unique: takes('case_sensitive? attribute?', (value, caseSensitive, attribute) => {
    const [keyOf, seen] = [keyGetter(caseSensitive, attribute), new Set<unknown>()];
    return iterate(value).filter((item) => seen.size < seen.add(hashOf(keyOf(item))).size);
  }),
};
