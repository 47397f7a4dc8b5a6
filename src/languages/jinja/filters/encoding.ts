import { deeper, fail, joined, repeat, spend } from '../budget.ts';
import { unicodeEscape, writeJson } from '../json.ts';
import { givenEntries } from '../python/collections.ts';
import { sorted } from '../python/compare.ts';
import { escapeHtml, repr, str } from '../python/print.ts';
import { type Builtins, own, takes } from '../python/signature.ts';
import { replaceEach, words } from '../python/strings.ts';
import {
  Dict,
  entriesOf,
  isMapping,
  itemsOf,
  iterate,
  Marked,
  NO_KEYWORDS,
  needInt,
  needText,
  stringOf,
  truthy,
  Undefined,
  type Value,
  verbatim,
  wrongType,
} from '../python/values.ts';

const textOf = (value: Value): string => needText(str(value));

function percentEncode(value: Value): string {
  const encoded = encodeURIComponent(textOf(value).toWellFormed());
  return replaceEach(encoded, /[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

function urlEncode(value: Value): string {
  if (!isMapping(value) && !itemsOf(value)) return percentEncode(value).replaceAll('%2F', '/');
  const pairs = givenEntries([value], NO_KEYWORDS).map((pair) => pair.map(percentEncode).join('='));
  return joined(pairs, '&').replaceAll('%20', '+');
}

const ENTITIES = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
  nbsp: '\xa0',
  copy: '©',
  reg: '®',
  deg: '°',
  euro: '€',
  hellip: '…',
  ndash: '–',
  mdash: '—',
  lsquo: '‘',
  rsquo: '’',
  ldquo: '“',
  rdquo: '”',
};

function decodeEntity(entity: string): string {
  const name = entity.slice(1, -1);
  if (!name.startsWith('#')) return own(ENTITIES, name) ?? entity;
  const code = Number(`0${name.slice(1)}`);
  return code > 0 && code <= 0x10ffff ? String.fromCodePoint(code).toWellFormed() : '\ufffd';
}

/** Without each `open ... close`; a pattern would rescan the text from every opening that is never closed. */
function without(text: string, open: string, close: string): string {
  let [kept, at] = ['', 0];
  for (;;) {
    spend(1);
    const start = text.indexOf(open, at);
    const end = start < 0 ? -1 : text.indexOf(close, start + open.length);
    if (end < 0) return kept + text.slice(at);
    kept += text.slice(at, start);
    at = end + close.length;
  }
}

function withSortedKeys(value: Value, depth = 0): Value {
  if (Array.isArray(value)) return iterate(value).map((item) => withSortedKeys(item, deeper(depth)));
  if (!isMapping(value)) return value;
  const entries = sorted(entriesOf(value), ([key]) => stringOf(key) ?? repr(key));
  return new Dict(entries.map(([key, item]) => [key, withSortedKeys(item, deeper(depth))]));
}

export const ENCODING_FILTERS: Builtins = {
  e: takes('', escapeHtml),
  escape: takes('', escapeHtml),
  forceescape: takes('', (value) => escapeHtml(str(value))),
  pprint: takes('', (value) => repr(withSortedKeys(value))),
  safe: takes('', (value) => new Marked(str(value), true, str(value))),
  striptags: takes('', (value) => {
    const text = words(without(without(textOf(value), '<!--', '-->'), '<', '>')).join(' ');
    return replaceEach(text, /&(?:#\d{1,8}|#x[\da-f]{1,8}|[a-z]{2,8});/gi, decodeEntity);
  }),
  tojson: takes('indent?', (value, width = null) => {
    const indent = width === null ? undefined : (stringOf(width) ?? repeat(' ', needInt(width)));
    const json = writeJson(value, { indent, sortKeys: true }).replace(/[<>&']/g, unicodeEscape);
    return new Marked(json, true, json);
  }),
  urlencode: takes('', (value) => verbatim(urlEncode(value))),
  xmlattr: takes('autospace?', (value, autospace = true) => {
    const pairs = (isMapping(value) ? entriesOf(value) : wrongType('a dict', value))
      .filter(([, item]) => item !== null && !(item instanceof Undefined))
      .map(([key, item]) => {
        if (/[\s/>=]/.test(textOf(key))) fail(`${repr(key)} cannot be the name of an attribute`);
        return `${escapeHtml(key).text}="${escapeHtml(item).text}"`;
      });
    return (pairs.length > 0 && truthy(autospace) ? ' ' : '') + joined(pairs, ' ');
  }),
};
