import { deeper, fail, joined, repeat, spend, spendText } from './budget.ts';
import { sorted } from './python/compare.ts';
import { readInt, tooManyDigits } from './python/numbers.ts';
import { repr } from './python/print.ts';
import {
  Dict,
  type Entry,
  entriesOf,
  float,
  isMapping,
  isTuple,
  iterate,
  numberOf,
  stringOf,
  type Value,
  wrongType,
} from './python/values.ts';

interface JsonStyle {
  indent?: string | undefined;
  sortKeys?: boolean;
  keepUnicode?: boolean;
}

const WORDS = new Map([
  ['None', 'null'],
  ['True', 'true'],
  ['False', 'false'],
  ['nan', 'NaN'],
  ['inf', 'Infinity'],
  ['-inf', '-Infinity'],
]);

export function unicodeEscape(character: string): string {
  spend(1);
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function quote(text: string, style: JsonStyle): string {
  spendText(text.length);
  const json = JSON.stringify(text);
  return style.keepUnicode ? json : json.replace(/[\x7f-\uffff]/g, unicodeEscape);
}

function scalar(value: Value): string {
  if (value != null && numberOf(value) === undefined) wrongType('a value that JSON can hold', value);
  const text = repr(value);
  return WORDS.get(text) ?? text;
}

/** Python's `json.dumps`. */
export function writeJson(value: Value, style: JsonStyle, depth = 0): string {
  const text = stringOf(value);
  if (text !== undefined) return quote(text, style);
  const inner = (item: Value): string => writeJson(item, style, deeper(depth));
  const wrap = (open: string, parts: string[], close: string): string => {
    if (style.indent === undefined || parts.length === 0) return open + joined(parts, ', ') + close;
    const margin = `\n${repeat(style.indent, depth)}`;
    return open + margin + style.indent + joined(parts, `,${margin}${style.indent}`) + margin + close;
  };
  if (Array.isArray(value) || isTuple(value)) return wrap('[', iterate(value).map(inner), ']');
  if (!isMapping(value)) return scalar(value);
  const entries = style.sortKeys ? sorted(entriesOf(value), ([key]) => key) : entriesOf(value);
  const pairs = entries.map(([key, item]) => `${quote(stringOf(key) ?? scalar(key), style)}: ${inner(item)}`);
  return wrap('{', pairs, '}');
}

/** A payload as regex routes see it: a space after each `:` and `,`, and non-ASCII as `\uXXXX`. */
export function pythonJson(value: unknown): string {
  return writeJson(value as Value, {});
}

/** Python's `json.loads`. `JSON.parse` only checks the text, since it loses `1.0`, long ints and the order of keys. */
export function readJson(text: string): Value {
  spend(text.length / 2);
  try {
    JSON.parse(text);
  } catch {
    fail('the text is not JSON');
  }
  const tokens = text.match(/"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|[^\s,:[\]{}]+/g) ?? [];
  let at = 0;
  const read = (depth: number): Value => {
    const token = tokens[at++] as string;
    if (/^-?\d+$/.test(token)) return readInt(token) ?? tooManyDigits();
    if (/^[-\d]/.test(token)) return float(Number(token));
    if (token !== '[' && token !== '{') return JSON.parse(token);
    const items: Value[] = [];
    while (tokens[at] !== ']' && tokens[at] !== '}') items.push(read(deeper(depth)));
    at++;
    if (token === '[') return items;
    return new Dict(Array.from({ length: items.length / 2 }, (_, n) => [items[2 * n], items[2 * n + 1]] as Entry));
  };
  return read(0);
}
