import { attempt, checkText, deeper, fail, spend, spendText } from '../budget.ts';
import { DICT_METHODS, LIST_METHODS, SEQUENCE_METHODS } from './collections.ts';
import { braceFormat } from './format.ts';
import { needNumber } from './numbers.ts';
import { repr, str } from './print.ts';
import { type Builtins, bind, takes } from './signature.ts';
import { STRING_METHODS } from './strings.ts';
import {
  characters,
  entriesOf,
  type HostFunction,
  isInt,
  isMapping,
  isTuple,
  itemsOf,
  type Keywords,
  lookUp,
  needInt,
  needText,
  numberOf,
  PyObject,
  Sequence,
  stringOf,
  tuple,
  typeName,
  Undefined,
  type Value,
  wrongType,
} from './values.ts';

const formatStep = (value: Value, key: string | number, isAttribute: boolean): Value =>
  isAttribute ? getAttribute(value, String(key)) : getItem(value, key);

const TEXT_METHODS: Builtins<string> = {
  ...STRING_METHODS,
  format: (text, args, keywords) => braceFormat(text, args, keywords, formatStep),
  format_map: takes('mapping', (text, mapping) => {
    const entries = isMapping(mapping) ? entriesOf(mapping) : wrongType('a dict', mapping);
    return braceFormat(text, [], new Map(entries.map(([key, value]) => [str(key), value])), formatStep);
  }),
};

const FLOAT_METHODS: Builtins = { is_integer: takes('', (value) => Number.isInteger(needNumber(value))) };

/** What Python's `getattr` finds: a method, or a field of an object. */
export function member(value: Value, name: string): Value | undefined {
  if (value instanceof Undefined) fail(value.reason);
  if (stringOf(value) !== undefined) return bind(TEXT_METHODS, needText(value), name);
  if (Array.isArray(value)) return bind(LIST_METHODS, value, name);
  if (isMapping(value)) return bind(DICT_METHODS, value, name);
  if (typeName(value) === 'float') return bind(FLOAT_METHODS, value, name);
  const found = value instanceof PyObject ? value.attribute?.(name) : undefined;
  return found === undefined && indexable(value) ? bind(SEQUENCE_METHODS, value, name) : found;
}

export function memberNames(value: Value): string[] {
  if (stringOf(value) !== undefined) return Object.keys(TEXT_METHODS);
  return Object.keys(Array.isArray(value) ? LIST_METHODS : isMapping(value) ? DICT_METHODS : {});
}

function indexable(value: Value): string | readonly Value[] | undefined {
  if (value instanceof Sequence && value.type.startsWith('dict_')) return undefined;
  const text = stringOf(value);
  return text === undefined ? itemsOf(value) : characters(text);
}

const missing = (value: Value, key: Value): Undefined =>
  new Undefined(`the ${typeName(value)} has no ${typeof key === 'object' ? `such ${typeName(key)}` : repr(key)}`);

/** `value.name`. A key wins over a method, since `payload.values` means the data; a call looks the other way round. */
export function getAttribute(value: Value, name: string, otherwise?: Undefined): Value {
  let found = isMapping(value) ? lookUp(value, name) : undefined;
  if (found === undefined) found = member(value, name);
  return found === undefined ? (otherwise ?? missing(value, name)) : found;
}

/** `value[key]`. */
export function getItem(value: Value, key: Value, otherwise?: Undefined): Value {
  const name = stringOf(key);
  if (name !== undefined) return getAttribute(value, name, otherwise);
  if (value instanceof Undefined) fail(value.reason);
  let found: Value | undefined;
  if (isMapping(value)) found = attempt(() => lookUp(value, key), undefined);
  else if (isInt(key)) found = indexable(value)?.at(Number(key));
  return found === undefined ? (otherwise ?? missing(value, key)) : found;
}

export function getSlice(value: Value, start: Value, stop: Value, stride: Value): Value {
  const all = indexable(value) ?? wrongType('a list or string to slice', value);
  const step = needInt(stride ?? 1) || fail('the step of a slice cannot be zero');
  const [low, high] = step > 0 ? [0, all.length] : [-1, all.length - 1];
  const clamp = (bound: Value, otherwise: number): number => {
    if (bound === null) return otherwise;
    const index = needInt(bound);
    return Math.min(high, Math.max(low, index < 0 ? index + all.length : index));
  };
  const [from, to] = [clamp(start, step > 0 ? low : high), clamp(stop, step > 0 ? high : low)];
  if (typeof all === 'string' && step === 1) return all.slice(from, to);
  const items: Value[] = [];
  for (let at = from; step > 0 ? at < to : at > to; at += step) items.push(all[at] ?? null);
  spend(items.length);
  return stringOf(value) !== undefined ? items.join('') : isTuple(value) ? tuple(items) : items;
}

/** Pays for the text that a filter or call built. */
export function paid(result: Value): Value {
  const length = stringOf(result)?.length ?? 0;
  checkText(length);
  spendText(length);
  return result;
}

function toJavaScript(value: Value, depth = 0): unknown {
  const inner = (item: Value): unknown => toJavaScript(item, deeper(depth));
  if (isMapping(value)) return Object.fromEntries(entriesOf(value).map(([key, item]) => [str(key), inner(item)]));
  if (value instanceof Undefined) return undefined;
  return itemsOf(value)?.map(inner) ?? (value instanceof PyObject ? (numberOf(value) ?? str(value)) : value);
}

function callHost(host: HostFunction, args: Value[], keywords: Keywords): Value {
  if (keywords.size > 0) fail('this function takes its arguments by position only');
  const given = args.map((arg) => toJavaScript(arg));
  try {
    return (host(...given) ?? null) as Value;
  } catch (error) {
    return fail(error instanceof Error ? error.message : String(error));
  }
}

export function call(callee: Value, args: Value[], keywords: Keywords): Value {
  if (typeof callee === 'function') return paid(callHost(callee, args, keywords));
  return callee instanceof PyObject && callee.call
    ? paid(callee.call(args, keywords))
    : wrongType('a function', callee);
}
