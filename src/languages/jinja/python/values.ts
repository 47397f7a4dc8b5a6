import { deeper, fail, run, spend, spendText } from '../budget.ts';

/** JSON data is used as it stands; only what JSON cannot say has a class. */
export type Value = null | boolean | number | bigint | string | Value[] | Fields | HostFunction | PyObject;
export interface Fields {
  [key: string]: Value;
}
export type HostFunction = (...args: unknown[]) => unknown;
export type Keywords = ReadonlyMap<string, Value>;
export const NO_KEYWORDS: Keywords = new Map();

export abstract class PyObject {
  abstract readonly type: string;
  attribute?(name: string): Value | undefined;
  call?(args: Value[], keywords: Keywords): Value;
  repr?(show: (value: Value) => string): string;
  str?(): string;
  /** Orders and identifies values of one type, such as times. */
  rank?(): bigint;
}

/** Prints as nothing, is false and empty; any other use fails with the reason. */
export class Undefined extends PyObject {
  readonly type = 'Undefined';
  constructor(readonly reason: string) {
    super();
  }
}

/** A float with a whole value, which a bare number would take for an int. */
export class Float extends PyObject {
  readonly type = 'float';
  constructor(readonly value: number) {
    super();
  }
}

/** Text that remembers it is escaped: for HTML (Jinja's Markup), or, as `verbatim`, for the render's `escape`. */
export class Marked extends PyObject {
  readonly type = 'str';
  constructor(
    readonly text: string,
    readonly html: boolean,
    readonly verbatim?: string,
  ) {
    super();
  }
}

/** A sequence that cannot change. */
export class Sequence extends PyObject {
  constructor(
    readonly type: 'tuple' | 'range' | 'dict_keys' | 'dict_values' | 'dict_items',
    readonly items: readonly Value[],
  ) {
    super();
  }
}

export class Callable extends PyObject {
  readonly type = 'function';
  constructor(
    readonly name: string,
    override readonly call: (args: Value[], keywords: Keywords) => Value,
  ) {
    super();
  }
  override repr(): string {
    return `<function ${this.name}>`;
  }
}

export type Entry = readonly [key: Value, value: Value];

/** A dict that a template built: any hashable key, in the order of insertion. */
export class Dict extends PyObject {
  readonly type = 'dict';
  readonly entries = new Map<unknown, Entry>();
  constructor(entries: Iterable<Entry> = []) {
    super();
    for (const [key, value] of entries) this.set(key, value);
  }
  set(key: Value, value: Value): void {
    const hash = hashOf(key);
    const known = this.entries.get(hash);
    this.entries.set(hash, [known ? known[0] : key, value]);
  }
}

export type Mapping = Dict | Fields;

export const tuple = (items: readonly Value[]): Sequence => new Sequence('tuple', items);
export const float = (value: number): Value => (Number.isInteger(value) ? new Float(value) : value);
export const verbatim = (text: string): Value => (run.escape ? new Marked(text, false, text) : text);

export const isTuple = (value: Value): value is Sequence & { type: 'tuple' } =>
  value instanceof Sequence && value.type === 'tuple';
export const isInt = (value: Value): value is number | bigint | boolean =>
  typeof value === 'number'
    ? Number.isInteger(value) && Math.abs(value) < 1e21
    : typeof value === 'bigint' || typeof value === 'boolean';
export const isMapping = (value: Value): value is Mapping =>
  typeof value === 'object' &&
  value !== null &&
  (value instanceof PyObject ? value instanceof Dict : !Array.isArray(value));

export function stringOf(value: Value): string | undefined {
  return typeof value === 'string' ? value : value instanceof Marked ? value.text : undefined;
}

export function numberOf(value: Value): number | bigint | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  return typeof value === 'boolean' ? Number(value) : value instanceof Float ? value.value : undefined;
}

export function typeName(value: Value): string {
  if (value == null) return 'NoneType';
  if (value instanceof PyObject) return value.type;
  if (typeof value === 'object') return Array.isArray(value) ? 'list' : 'dict';
  if (typeof value === 'string') return 'str';
  if (typeof value === 'function') return 'function';
  return typeof value === 'boolean' ? 'bool' : isInt(value) ? 'int' : 'float';
}

/** Fails with an undefined value's own reason, which says more than its type. */
export function wrongType(expected: string, value: Value): never {
  return fail(value instanceof Undefined ? value.reason : `expected ${expected}, not ${typeName(value)}`);
}

export function needText(value: Value): string {
  const text = stringOf(value) ?? wrongType('a string', value);
  spendText(text.length);
  return text;
}

export const needInt = (value: Value): number => (isInt(value) ? Number(value) : wrongType('an integer', value));

/** A list or dict as this render sees it. Every read goes through here, so that aliases see a change. */
const seen = <T extends object>(original: T): T => (run.copies?.get(original) as T | undefined) ?? original;

function privateCopy<T>(original: object, copy: () => T): T {
  run.copies ??= new Map();
  if (!run.copies.has(original)) run.copies.set(original, copy());
  return run.copies.get(original) as T;
}

export const writableList = (list: Value[]): Value[] => privateCopy(list, () => [...iterate(list)]);
export const writableDict = (dict: Mapping): Dict =>
  dict instanceof Dict ? dict : privateCopy(dict, () => new Dict(entriesOf(dict)));

export function itemsOf(value: Value): readonly Value[] | undefined {
  return Array.isArray(value) ? seen(value) : value instanceof Sequence ? value.items : undefined;
}

export function entriesOf(mapping: Mapping): Entry[] {
  const dict = seen(mapping);
  const entries =
    dict instanceof Dict ? [...dict.entries.values()] : Object.entries(dict).filter((entry) => entry[1] !== undefined);
  spend(entries.length * 2);
  return entries;
}

/** Own keys only: nothing of JavaScript's prototypes can be reached. */
export function lookUp(mapping: Mapping, key: Value): Value | undefined {
  const dict = seen(mapping);
  if (dict instanceof Dict) return dict.entries.get(hashOf(key))?.[1];
  const name = stringOf(key);
  if (name === undefined) return void hashOf(key);
  spendText(name.length);
  return Object.hasOwn(dict, name) ? dict[name] : undefined;
}

const SURROGATE = /[\ud800-\udfff]/;

/** Python counts code points. Most text has no others, and then the string itself serves. */
export function characters(text: string): string | string[] {
  spendText(text.length);
  if (!SURROGATE.test(text)) return text;
  spend(text.length / 2);
  return Array.from(text);
}

export function substring(text: string, start: number, end?: number): string {
  const part = characters(text).slice(start, end);
  return typeof part === 'string' ? part : part.join('');
}

export function iterate(value: Value): readonly Value[] {
  const items = itemsOf(value) ?? stringOf(value);
  if (items !== undefined) {
    spend(items.length);
    return typeof items === 'string' ? Array.from(items) : items;
  }
  if (isMapping(value)) return entriesOf(value).map(([key]) => key);
  return value instanceof Undefined ? [] : wrongType('a list, dict or string', value);
}

export function lengthOf(value: Value): number {
  const text = stringOf(value);
  return (text === undefined ? (itemsOf(value) ?? iterate(value)) : characters(text)).length;
}

export function truthy(value: Value): boolean {
  if (typeof value !== 'object' || value === null) return Boolean(value) || Number.isNaN(value);
  if (value instanceof Undefined) return false;
  if (value instanceof Float) return value.value !== 0;
  if (value instanceof Marked) return value.text !== '';
  if (isMapping(value)) return entriesOf(value).length > 0;
  if (value instanceof PyObject && value.type === 'timedelta') return value.rank?.() !== 0n;
  return itemsOf(value)?.length !== 0;
}

/** Equal values give the same key, so `1`, `1.0` and `True` are one. */
export function hashOf(value: Value, depth = 0): unknown {
  const text = stringOf(value);
  if (text !== undefined) {
    spendText(text.length);
    return `'${text}`;
  }
  const number = numberOf(value);
  if (number !== undefined) return Number.isInteger(number) ? BigInt(number) : number;
  if (isTuple(value)) {
    const parts = value.items.map((item) => String(hashOf(item, deeper(depth))));
    const hash = `(${parts.map((part) => `${part.length}:${part}`).join('')}`;
    spendText(hash.length);
    return hash;
  }
  if (value instanceof Undefined) return 'undefined';
  if (Array.isArray(value) || isMapping(value)) fail(`a ${typeName(value)} cannot be a key`);
  return value instanceof PyObject && value.rank ? `${value.type}${value.rank()}` : value;
}
