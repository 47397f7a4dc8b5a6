import { fail, joined, repeat, spend } from '../budget.ts';
import { find } from './compare.ts';
import { type Builtin, type Builtins, takes } from './signature.ts';
import { characters, isTuple, iterate, needInt, needText, substring, truthy, tuple, type Value } from './values.ts';

/** What Python takes for white space, as the inside of a character class. */
export const SPACE = '\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000';
const IS_SPACE = new RegExp(`[${SPACE}]`);
const WORD = new RegExp(`[^${SPACE}]+`, 'g');
const BREAKS = '\\n-\\r\\x1c-\\x1e\\x85\\u2028\\u2029';
const LINE = new RegExp(`([^${BREAKS}]*)(\\r\\n|[${BREAKS}]|$)`, 'g');

export function strip(text: string, side: 'both' | 'start' | 'end' = 'both', unwanted: Value = null): string {
  const set = unwanted === null ? undefined : new Set(iterate(needText(unwanted)));
  const all = set ? characters(text) : text;
  const drops = (at: number): boolean => (set ? set.has(all[at] ?? '') : IS_SPACE.test(all[at] ?? ''));
  let [start, end] = [0, all.length];
  while (side !== 'end' && start < end && drops(start)) start++;
  while (side !== 'start' && start < end && drops(end - 1)) end--;
  spend((all.length - end + start) / 2);
  return typeof all === 'string' ? all.slice(start, end) : all.slice(start, end).join('');
}

export function splitLines(text: string, keepEnds = false): string[] {
  const lines: string[] = [];
  for (const [whole, line = ''] of text.matchAll(LINE)) {
    spend(2);
    if (whole !== '') lines.push(keepEnds ? whole : line);
  }
  return lines;
}

export function words(text: string): string[] {
  const all = text.match(WORD) ?? [];
  spend(all.length);
  return all;
}

function cut(text: string, separator: string, most: number): string[] {
  if (separator === '') fail('the separator is empty');
  if (find(text, separator) < 0) return [text];
  const parts = text.split(separator);
  spend(parts.length);
  return most < 0 || most >= parts.length ? parts : [...parts.slice(0, most), parts.slice(most).join(separator)];
}

function split(text: string, separator: string | null, most: number): string[] {
  if (separator !== null) return cut(text, separator, most);
  const all = words(text);
  if (most < 0 || most >= all.length) return all;
  const kept = all.slice(0, most);
  const end = kept.reduce((at, word) => text.indexOf(word, at) + word.length, 0);
  return [...kept, strip(text.slice(end), 'start')];
}

export const reversed = (text: string): string => iterate(text).toReversed().join('');

export function replace(text: string, old: string, replacement: string, most: number): string {
  if (old !== '') return joined(cut(text, old, most), replacement);
  const parts = ['', ...(iterate(text) as string[]), ''];
  if (most < 0 || most >= parts.length) return joined(parts, replacement);
  return joined([...parts.slice(0, most), parts.slice(most).join('')], replacement);
}

export function capitalize(text: string): string {
  const [first = ''] = text;
  const [head = '', ...tail] = first.toUpperCase();
  return head + tail.join('').toLowerCase() + text.toLowerCase().slice(first.toLowerCase().length);
}

/** `replace` with a function, which pays for each match. */
export function replaceEach(text: string, pattern: RegExp, change: (match: string) => string): string {
  return text.replace(pattern, (match) => {
    spend(3);
    return change(match);
  });
}

const title = (text: string): string => replaceEach(text, /\p{Cased}+/gu, capitalize);

export function justify(text: string, width: number, side: 'left' | 'right' | 'center', fill = ' '): string {
  if (characters(fill).length !== 1) fail('the fill must be one character');
  const room = Math.max(0, width - characters(text).length);
  const before = side === 'left' ? 0 : side === 'right' ? room : Math.floor(room / 2) + (room & width & 1);
  return repeat(fill, before) + text + repeat(fill, room - before);
}

/** A method that looks at `text[start:end]`. The part is undefined when the start lies past the end. */
function within(body: (part: string | undefined, sought: Value, offset: number) => Value): Builtin<string> {
  return takes('sub start? end?', (text, sought, start = null, end = null) => {
    if (start === null && end === null) return body(text, sought, 0);
    const { length } = characters(text);
    const index = (value: Value): number =>
      needInt(value) < 0 ? Math.max(0, needInt(value) + length) : needInt(value);
    const [from, to] = [index(start ?? 0), Math.min(length, index(end ?? length))];
    return body(from > to ? undefined : substring(text, from, to), sought, from);
  });
}

function finder(fromEnd: boolean, required: boolean): Builtin<string> {
  return within((part, sought, offset) => {
    const at = find(part ?? '', needText(sought), fromEnd);
    if (part !== undefined && at >= 0) return offset + characters(part.slice(0, at)).length;
    return required ? fail(`"${needText(sought)}" is not in the text`) : -1;
  });
}

function affix(method: 'startsWith' | 'endsWith'): Builtin<string> {
  return within((part, sought) =>
    (isTuple(sought) ? iterate(sought) : [sought]).some(
      (one) => (part ?? '')[method](needText(one)) && part !== undefined,
    ),
  );
}

function partition(fromEnd: boolean): Builtin<string> {
  return takes('sep', (text, sep) => {
    const separator = needText(sep) || fail('the separator is empty');
    const at = find(text, separator, fromEnd);
    if (at < 0) return tuple(fromEnd ? ['', '', text] : [text, '', '']);
    return tuple([text.slice(0, at), separator, text.slice(at + separator.length)]);
  });
}

const justifier = (side: 'left' | 'right' | 'center'): Builtin<string> =>
  takes('width fillchar?', (text, width, fill = ' ') => justify(text, needInt(width), side, needText(fill)));
const allOf = (other: RegExp): Builtin<string> => takes('', (text) => text !== '' && !other.test(text));

export const isLower = (text: string): boolean => /\p{Lowercase}/u.test(text) && !/[\p{Uppercase}\p{Lt}]/u.test(text);
export const isUpper = (text: string): boolean => /\p{Uppercase}/u.test(text) && !/[\p{Lowercase}\p{Lt}]/u.test(text);

export const STRING_METHODS: Builtins<string> = {
  capitalize: takes('', capitalize),
  casefold: takes('', (text) => text.toUpperCase().toLowerCase().replaceAll('ς', 'σ')),
  center: justifier('center'),
  count: within((part, sought) => {
    const text = needText(sought);
    if (part === undefined) return 0;
    return text === '' ? characters(part).length + 1 : cut(part, text, -1).length - 1;
  }),
  endswith: affix('endsWith'),
  expandtabs: takes('tabsize?', (text, tabsize = 8) => {
    const size = needInt(tabsize);
    return replaceEach(text, /[^\t\r\n]+\t?|\t/g, (cell) => {
      if (!cell.endsWith('\t')) return cell;
      return cell.slice(0, -1) + (size > 0 ? repeat(' ', size - ((characters(cell).length - 1) % size)) : '');
    });
  }),
  find: finder(false, false),
  index: finder(false, true),
  isalnum: allOf(/[^\p{L}\p{N}]/u),
  isalpha: allOf(/\P{L}/u),
  isascii: takes('', (text) => !/\P{ASCII}/u.test(text)),
  isdecimal: allOf(/\P{Nd}/u),
  isdigit: allOf(/[^\p{Nd}²³¹⁰⁴-⁹₀-₉①-⑨]/u),
  isidentifier: allOf(/^[^\p{XID_Start}_]|\P{XID_Continue}/u),
  islower: takes('', isLower),
  isnumeric: allOf(/\P{N}/u),
  isprintable: takes('', (text) => !/(?! )[\p{C}\p{Z}]/u.test(text)),
  isspace: allOf(new RegExp(`[^${SPACE}]`)),
  istitle: takes('', (text) => /\p{Cased}/u.test(text) && title(text) === text),
  isupper: takes('', isUpper),
  join: takes('iterable', (text, items) => joined(iterate(items).map(needText), text)),
  ljust: justifier('left'),
  lower: takes('', (text) => text.toLowerCase()),
  lstrip: takes('chars?', (text, chars) => strip(text, 'start', chars)),
  partition: partition(false),
  removeprefix: takes('prefix', (text, prefix) =>
    text.startsWith(needText(prefix)) ? text.slice(needText(prefix).length) : text,
  ),
  removesuffix: takes('suffix', (text, suffix) =>
    text.endsWith(needText(suffix)) ? text.slice(0, text.length - needText(suffix).length) : text,
  ),
  replace: takes('old new count?', (text, old, to, count = -1) =>
    replace(text, needText(old), needText(to), needInt(count)),
  ),
  rfind: finder(true, false),
  rindex: finder(true, true),
  rjust: justifier('right'),
  rpartition: partition(true),
  rsplit: takes('sep? maxsplit?', (text, sep = null, most = -1) =>
    split(reversed(text), sep === null ? null : reversed(needText(sep)), needInt(most))
      .map(reversed)
      .reverse(),
  ),
  rstrip: takes('chars?', (text, chars) => strip(text, 'end', chars)),
  split: takes('sep? maxsplit?', (text, sep = null, most = -1) =>
    split(text, sep === null ? null : needText(sep), needInt(most)),
  ),
  splitlines: takes('keepends?', (text, keep = false) => splitLines(text, truthy(needInt(keep)))),
  startswith: affix('startsWith'),
  strip: takes('chars?', (text, chars) => strip(text, 'both', chars)),
  swapcase: takes('', (text) =>
    replaceEach(text, /\p{Lowercase}+|\p{Uppercase}+/gu, (run) =>
      isLower(run) ? run.toUpperCase() : run.toLowerCase(),
    ),
  ),
  title: takes('', title),
  upper: takes('', (text) => text.toUpperCase()),
  zfill: takes('width', (text, width) => {
    const sign = /^[+-]/.test(text) ? text.slice(0, 1) : '';
    return sign + justify(text.slice(sign.length), needInt(width) - sign.length, 'right', '0');
  }),
};
