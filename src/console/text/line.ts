import { plainText } from '../../contract/text.ts';
import { colourIndex, type Ground, type Tone } from '../themes/roles.ts';
import { cellsOf, isNarrow, sliceCells, textWidth } from './cells.ts';

export interface Span {
  text: string;
  tone?: Tone;
  bold?: boolean;
  /** The tone becomes the background, as in a bar or a badge. */
  fill?: boolean;
}

/** One row of the screen. It nests and skips what is absent, so that it can be written like JSX. */
export type Line = string | Span | false | null | undefined | readonly Line[];

export const toned = (tone: Tone, text: string): Span => ({ text, tone });
export const muted = (text: string): Span => ({ text, tone: 'muted' });
export const bold = (text: string, tone?: Tone): Span => ({ text, tone, bold: true });
export const filled = (tone: Tone, text: string): Span => ({ text, tone, fill: true });

/** The parts that are present, with a separator between them. */
export function joined(parts: readonly Line[], separator: Line = toned('faint', ' · ')): Line {
  return parts.filter(Boolean).map((part, index) => (index ? [separator, part] : part));
}

// No screen is this wide, and measuring a megabyte of alert text for one row would stall the console.
const LONGEST_SPAN = 20_000;

function clean(text: string, longest: number): string {
  const head = text.slice(0, longest);
  return isNarrow(head) ? head : cellsOf(plainText(head).toWellFormed().replaceAll('\n', ' ')).join('');
}

/** Everything drawn passes through here, so no view can let a control sequence reach the terminal. */
export function spansOf(line: Line, longest = LONGEST_SPAN): Span[] {
  if (!line) return [];
  if (typeof line === 'string') return [{ text: clean(line, longest) }];
  if ('text' in line) return [{ ...line, text: clean(line.text, longest) }];
  return line.flatMap((part) => spansOf(part, longest));
}

export function textOf(line: Line): string {
  return spansOf(line)
    .map(({ text }) => text)
    .join('');
}

const spansWidth = (spans: readonly Span[]): number => spans.reduce((sum, { text }) => sum + textWidth(text), 0);

export function widthOf(line: Line): number {
  return spansWidth(spansOf(line, 1000));
}

function sliceSpans(spans: readonly Span[], from: number, to: number): Span[] {
  const kept: Span[] = [];
  let at = 0;
  for (const span of spans) {
    if (at >= to) break;
    const end = at + textWidth(span.text);
    if (end > from) kept.push({ ...span, text: sliceCells(span.text, Math.max(0, from - at), to - at) });
    at = end;
  }
  return kept;
}

/** Exactly `width` cells: padded, or cut with an ellipsis. */
export function fit(line: Line, width: number, align: 'left' | 'right' | 'center' = 'left'): Span[] {
  if (width <= 0) return [];
  const spans = spansOf(line, width * 4 + 200);
  const spare = width - spansWidth(spans);
  if (spare < 0) {
    const kept = sliceSpans(spans, 0, width - 1);
    return [...kept, { ...kept.at(-1), text: '…' }];
  }
  const before = { left: 0, right: spare, center: spare >> 1 }[align];
  return [{ text: ' '.repeat(before) }, ...spans, { text: ' '.repeat(spare - before) }];
}

/** `left` and `right` at the two ends of a row. The left gives way. */
export function spread(left: Line, right: Line, width: number): Line {
  const taken = widthOf(right);
  return taken === 0 || taken >= width ? left : [fit(left, width - taken - 1), ' ', right];
}

/** The first wording that fits, else the last. */
export function firstFitting(width: number, ...wordings: Line[]): Line {
  return wordings.find((wording) => widthOf(wording) <= width) ?? wordings.at(-1);
}

/** Breaks at spaces where it can. Rows after the first begin with `indent` spaces. */
export function wrap(line: Line, width: number, indent = 0, most = Number.POSITIVE_INFINITY): Line[] {
  const spans = spansOf(line, Math.min(LONGEST_SPAN, most * width * 4 + 200));
  const cells = spans.flatMap(({ text }) => cellsOf(text));
  if (cells.length <= width || width < 2) return [spans];
  const hang = indent < width / 2 ? indent : 0;
  const rows: Line[] = [];
  for (let from = 0; from < cells.length && rows.length < most; ) {
    const lead = rows.length ? hang : 0;
    let to = from + width - lead;
    if (rows.length === most - 1) to += 2;
    else if (to < cells.length) {
      const space = cells.lastIndexOf(' ', to);
      if (space > from + (rows.length ? 0 : hang)) to = space;
      else if (cells[to] === '' && to - 1 > from) to--;
    }
    rows.push([' '.repeat(lead), sliceSpans(spans, from, to)]);
    for (from = to; cells[from] === ' '; ) from++;
  }
  return rows;
}

/** Text with line breaks of its own, wrapped, in at most `most` rows. */
export function paragraphs(text: string, width: number, most = 2000): Line[] {
  const rows: Line[] = [];
  for (const part of plainText(text.slice(0, most * width * 4))
    .trim()
    .split('\n')) {
    if (rows.length < most) rows.push(...wrap(part, width, 0, most - rows.length));
  }
  return rows;
}

/** The row as Ink takes it. Colours are role numbers, which the screen turns into the theme's colours. */
export function paint(line: Line, width: number, ground?: Ground): string {
  let painted = '';
  for (const { text, tone, bold, fill } of fit(line, width)) {
    if (!text) continue;
    let part = tone ? `\x1b[38;5;${colourIndex(tone)}m${text}\x1b[39m` : text;
    if (bold) part = `\x1b[1m${part}\x1b[22m`;
    painted += fill ? `\x1b[7m${part}\x1b[27m` : part;
  }
  // Ink's time goes by the characters it is given, and the screen is blank where it is given none.
  return ground ? `\x1b[48;5;${colourIndex(ground)}m${painted}\x1b[49m` : painted.trimEnd() || ' ';
}
