import { deeper, joined, spend, spendText } from '../budget.ts';
import { floatText } from './numbers.ts';
import {
  entriesOf,
  Float,
  isInt,
  isMapping,
  itemsOf,
  Marked,
  PyObject,
  Sequence,
  Undefined,
  type Value,
} from './values.ts';

/** Python's `str`. */
export function str(value: Value): string {
  if (typeof value === 'string') return value;
  if (value instanceof Marked) return value.text;
  if (value instanceof Undefined) return '';
  return value instanceof PyObject && value.str ? value.str() : repr(value);
}

const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\', "'": "\\'" };

function codeEscape(character: string): string {
  spend(1);
  const hex = (character.codePointAt(0) ?? 0).toString(16);
  if (hex.length <= 2) return `\\x${hex.padStart(2, '0')}`;
  return hex.length <= 4 ? `\\u${hex.padStart(4, '0')}` : `\\U${hex.padStart(8, '0')}`;
}

function quoted(text: string): string {
  spendText(text.length);
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  const body = text.replace(/[\\']|(?! )[\p{C}\p{Z}]/gu, (character) =>
    character === "'" && quote === '"' ? character : (SHORT_ESCAPES[character] ?? codeEscape(character)),
  );
  return quote + body + quote;
}

/** Python's `repr`. */
export function repr(value: Value, depth = 0): string {
  if (value == null) return 'None';
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (isInt(value)) return String(value);
  if (typeof value === 'number') return floatText(value);
  return reprObject(value, (inner) => repr(inner, deeper(depth)));
}

function reprObject(value: Value, show: (inner: Value) => string): string {
  if (value instanceof Float) return floatText(value.value);
  if (value instanceof Marked) return value.html ? `Markup(${quoted(value.text)})` : quoted(value.text);
  if (value instanceof Undefined) return 'Undefined';
  if (value instanceof PyObject && value.repr) return value.repr(show);
  if (isMapping(value)) {
    const pairs = entriesOf(value).map(([key, item]) => `${show(key)}: ${show(item)}`);
    return `{${joined(pairs, ', ')}}`;
  }
  const items = itemsOf(value);
  if (!items) return `<${value instanceof PyObject ? value.type : 'function'}>`;
  const body = joined(items.map(show), ', ');
  if (!(value instanceof Sequence)) return `[${body}]`;
  return value.type === 'tuple' ? `(${body}${items.length === 1 ? ',' : ''})` : `${value.type}([${body}])`;
}

export const ascii = (value: Value): string => repr(value).replace(/[^ -~]/gu, codeEscape);

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&#34;', "'": '&#39;' };

export function escapeHtml(value: Value): Marked {
  if (value instanceof Marked && value.html) return value;
  const text = str(value).replace(/[&<>"']/g, (character) => ENTITIES[character] ?? character);
  spendText(text.length);
  return new Marked(text, true);
}
