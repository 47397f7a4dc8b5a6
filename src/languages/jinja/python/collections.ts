import { fail, spend } from '../budget.ts';
import { equals, sorted } from './compare.ts';
import { repr } from './print.ts';
import { type Builtin, type Builtins, takes } from './signature.ts';
import {
  Dict,
  type Entry,
  entriesOf,
  hashOf,
  isMapping,
  iterate,
  type Keywords,
  lookUp,
  type Mapping,
  needInt,
  Sequence,
  truthy,
  tuple,
  type Value,
  writableDict,
  writableList,
} from './values.ts';

function indexOf(items: readonly Value[], sought: Value, start = 0, end = items.length): number {
  const at = items.slice(start, end).findIndex((item) => equals(item, sought));
  if (at < 0) fail(`${repr(sought)} is not in the list`);
  return at + (start < 0 ? Math.max(0, start + items.length) : start);
}

export const SEQUENCE_METHODS: Builtins = {
  count: takes('value', (items, sought) => iterate(items).filter((item) => equals(item, sought)).length),
  index: takes('value start? stop?', (items, sought, start = 0, stop = Number.MAX_SAFE_INTEGER) =>
    indexOf(iterate(items), sought, needInt(start), needInt(stop)),
  ),
};

/** A method that changes its list, which is always this render's own copy, and gives None. */
function changes(signature: string, body: (items: Value[], ...args: Value[]) => unknown): Builtin<Value[]> {
  return takes(signature, (list, ...args) => {
    const items = writableList(list);
    if (signature !== 'object') spend(items.length / 16);
    body(items, ...args);
    return null;
  });
}

function extend(items: Value[], more: readonly Value[]): void {
  for (const item of [...more]) items.push(item);
}

export const LIST_METHODS: Builtins<Value[]> = {
  ...SEQUENCE_METHODS,
  append: changes('object', (items, item) => items.push(item)),
  clear: changes('', (items) => items.splice(0)),
  copy: takes('', (list) => [...iterate(list)]),
  extend: changes('iterable', (items, more) => extend(items, iterate(more))),
  insert: changes('index object', (items, index, item) => items.splice(needInt(index), 0, item)),
  pop: takes('index?', (list, index = -1) => {
    const [items, at] = [writableList(list), needInt(index)];
    if (at >= items.length || at < -items.length) fail(`the list has no item ${at} to pop`);
    if (at !== -1) spend(items.length / 16);
    return items.splice(at, 1)[0] ?? null;
  }),
  remove: changes('value', (items, item) => items.splice(indexOf(iterate(items), item), 1)),
  reverse: changes('', (items) => items.reverse()),
  sort: changes('reverse?', (items, reverse = false) =>
    extend(
      items,
      sorted(items.splice(0), (item) => item, truthy(reverse)),
    ),
  ),
};

/** The entries that `dict(...)` and `update(...)` are given. */
export function givenEntries(args: Value[], keywords: Keywords): Entry[] {
  if (args.length > 1) fail('expected one dict, or names with values');
  const [source = []] = args;
  const pair = (item: Value): Entry => {
    const parts = iterate(item);
    return parts.length === 2 ? [parts[0] ?? null, parts[1] ?? null] : fail('expected pairs of a key and a value');
  };
  return [...(isMapping(source) ? entriesOf(source) : iterate(source).map(pair)), ...keywords];
}

export const DICT_METHODS: Builtins<Mapping> = {
  clear: takes('', (dict) => {
    writableDict(dict).entries.clear();
    return null;
  }),
  copy: takes('', (dict) => new Dict(entriesOf(dict))),
  fromkeys: takes('iterable value?', (_, keys, value = null) => new Dict(iterate(keys).map((key) => [key, value]))),
  get: takes('key default?', (dict, key, fallback = null) => {
    const value = lookUp(dict, key);
    return value === undefined ? fallback : value;
  }),
  items: takes('', (dict) => new Sequence('dict_items', entriesOf(dict).map(tuple))),
  keys: takes('', (dict) => new Sequence('dict_keys', iterate(dict))),
  pop: takes('key default?', (dict, key, fallback) => {
    const value = lookUp(dict, key);
    if (value === undefined) return fallback === undefined ? fail(`the dict has no key ${repr(key)}`) : fallback;
    writableDict(dict).entries.delete(hashOf(key));
    return value;
  }),
  popitem: takes('', (dict) => {
    const last = entriesOf(dict).at(-1) ?? fail('the dict is empty');
    writableDict(dict).entries.delete(hashOf(last[0]));
    return tuple(last);
  }),
  setdefault: takes('key default?', (dict, key, fallback = null) => {
    if (lookUp(dict, key) === undefined) writableDict(dict).set(key, fallback);
    return lookUp(dict, key) ?? null;
  }),
  update: (dict, args, keywords) => {
    for (const [key, value] of givenEntries(args, keywords)) writableDict(dict).set(key, value);
    return null;
  },
  values: takes(
    '',
    (dict) =>
      new Sequence(
        'dict_values',
        entriesOf(dict).map(([, value]) => value),
      ),
  ),
};
