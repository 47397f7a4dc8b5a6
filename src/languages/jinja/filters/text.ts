import { fail, joined, repeat, spend } from '../budget.ts';
import { percentFormat } from '../python/format.ts';
import { str } from '../python/print.ts';
import { type Builtin, type Builtins, takes } from '../python/signature.ts';
import { capitalize, justify, replace, replaceEach, SPACE, splitLines, strip } from '../python/strings.ts';
import {
  characters,
  Dict,
  lengthOf,
  Marked,
  needInt,
  needText,
  stringOf,
  substring,
  truthy,
  tuple,
  type Value,
} from '../python/values.ts';

/** A filter of the value as printed. What it makes of HTML-escaped text still counts as such. */
function ofText(signature: string, body: (text: string, ...args: Value[]) => string): Builtin {
  return takes(signature, (value, ...args) => {
    const result = body(needText(str(value)), ...args);
    return value instanceof Marked && value.html ? new Marked(result, true) : result;
  });
}

const TITLE_WORD = new RegExp(`[^-${SPACE}({[<]+`, 'gu');

/** Where Python's textwrap may break: at white space, and after a hyphen between letters. */
const BLANKS = /([\t-\r ]+)/;
const AFTER_HYPHEN = /(?<=[\p{L}_]{2}-|[\p{L}_]-[\p{L}_]-)(?=[\p{L}_]-?[\p{L}_])/u;
const BEFORE_DASH = /(?<=[\p{L}\p{N}_!"'&.,?])(?=-{2,9}[\p{L}\p{N}_])/u;
const AFTER_DASH = /(?<=[\p{L}\p{N}_!"'&.,?]-{2,9})(?=[\p{L}\p{N}_])/u;
const HYPHENS = new RegExp([AFTER_HYPHEN, BEFORE_DASH, AFTER_DASH].map(({ source }) => source).join('|'), 'u');

function wrap(paragraph: string, width: number, breakWords: boolean, breakHyphens: boolean): string[] {
  if (width < 1) fail('the width must be at least 1');
  spend(paragraph.length);
  const chunks = paragraph
    .split(BLANKS)
    .flatMap((chunk) => (breakHyphens ? chunk.split(HYPHENS) : chunk))
    .filter(Boolean)
    .reverse();
  const isBlank = (chunk: string | undefined): boolean => chunk !== undefined && strip(chunk) === '';
  const nextLength = (): number => characters(chunks.at(-1) ?? '').length;
  const lines: string[] = [];
  while (chunks.length > 0) {
    if (lines.length > 0 && isBlank(chunks.at(-1))) chunks.pop();
    const line: string[] = [];
    let room = width;
    while (chunks.length > 0 && nextLength() <= room) {
      room -= nextLength();
      line.push(chunks.pop() ?? '');
    }
    if (nextLength() > width && (breakWords || line.length === 0)) {
      const word = chunks.pop() ?? '';
      let head = breakWords ? substring(word, 0, room) : word;
      const hyphen = breakWords && breakHyphens ? head.lastIndexOf('-') : -1;
      if (hyphen > 0 && /[^-]/.test(head.slice(0, hyphen))) head = head.slice(0, hyphen + 1);
      line.push(head);
      if (head !== word) chunks.push(word.slice(head.length));
    }
    if (isBlank(line.at(-1))) line.pop();
    if (line.length > 0) lines.push(line.join(''));
  }
  return lines;
}

export const TEXT_FILTERS: Builtins = {
  capitalize: ofText('', capitalize),
  center: ofText('width?', (text, width = 80) => justify(text, needInt(width), 'center')),
  format(value, args, keywords) {
    if (args.length > 0 && keywords.size > 0) fail('format takes values by position or by name, not both');
    return percentFormat(needText(str(value)), keywords.size > 0 ? new Dict(keywords) : tuple(args));
  },
  indent: takes('width? first? blank?', (value, width = 4, first = false, blank = false) => {
    const margin = stringOf(width) ?? repeat(' ', needInt(width));
    const lines = splitLines(`${needText(value)}\n`).map((line, index) =>
      (index === 0 ? truthy(first) : line !== '' || truthy(blank)) ? margin + line : line,
    );
    return joined(lines, '\n');
  }),
  lower: ofText('', (text) => text.toLowerCase()),
  replace: takes('old new count?', (value, old, to, count = null) =>
    replace(needText(str(value)), str(old), str(to), needInt(count ?? -1)),
  ),
  string: takes('', (value) => (value instanceof Marked ? value : str(value))),
  title: takes('', (value) =>
    replaceEach(
      needText(str(value)),
      TITLE_WORD,
      (word) => substring(word, 0, 1).toUpperCase() + substring(word, 1).toLowerCase(),
    ),
  ),
  trim: ofText('chars?', (text, chars) => strip(text, 'both', chars)),
  truncate: takes(
    'length? killwords? end? leeway?',
    (value, length = 255, killWords = false, end = '...', leeway = null) => {
      const [kept, spare] = [needInt(length) - lengthOf(end), needInt(leeway ?? 5)];
      if (kept < 0 || spare < 0) fail('truncate needs a length that holds its ending, and a leeway of 0 or more');
      if (lengthOf(value) <= needInt(length) + spare) return value;
      const head = substring(needText(value), 0, kept);
      return (truthy(killWords) || !head.includes(' ') ? head : head.slice(0, head.lastIndexOf(' '))) + needText(end);
    },
  ),
  upper: ofText('', (text) => text.toUpperCase()),
  wordcount: takes('', (value) => needText(str(value)).match(/[\p{L}\p{N}_]+/gu)?.length ?? 0),
  wordwrap: takes(
    'width? break_long_words? wrapstring? break_on_hyphens?',
    (value, width = 79, breakWords = true, wrapString = null, breakHyphens = true) => {
      const separator = needText(wrapString ?? '\n');
      const paragraphs = splitLines(needText(value)).map((paragraph) =>
        joined(wrap(paragraph, needInt(width), truthy(breakWords), truthy(breakHyphens)), separator),
      );
      return joined(paragraphs, separator);
    },
  ),
};
