import stringWidth from 'string-width';

// Characters known to take one cell each: Latin, and the punctuation, arrows, boxes and shapes that we draw with.
const NARROW = /^[ -~\u00a1-\u00ac\u00ae-\u02ff\u2010-\u2027\u2190-\u2193\u2500-\u25fc\u2713\u2717]*$/;

let segmenter: Intl.Segmenter | undefined;

function graphemes(text: string): string[] {
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

/** One entry per terminal cell: a wide character is followed by an empty one, and an invisible one is left out. */
export function cellsOf(text: string): string[] {
  if (NARROW.test(text)) return text.split('');
  return graphemes(text).flatMap((grapheme) => {
    const width = NARROW.test(grapheme) ? 1 : stringWidth(grapheme);
    return width === 0 ? [] : [grapheme, ...Array<string>(width - 1).fill('')];
  });
}

export function isNarrow(text: string): boolean {
  return NARROW.test(text);
}

export function textWidth(text: string): number {
  return NARROW.test(text) ? text.length : cellsOf(text).length;
}

/** Cells `from` up to `to`. Half of a wide character becomes a space. */
export function sliceCells(text: string, from: number, to = Number.POSITIVE_INFINITY): string {
  if (NARROW.test(text)) return text.slice(from, to);
  const all = cellsOf(text);
  const cells = all.slice(from, to);
  if (cells[0] === '') cells[0] = ' ';
  if (all[to] === '' && cells.length > 0) cells[cells.length - 1] = ' ';
  return cells.join('');
}

/** What Backspace removes: the last character as a person sees it. */
export function lastCharacter(text: string): string {
  return graphemes(text.slice(-32)).at(-1) ?? '';
}

export function firstCharacter(text: string): string {
  return graphemes(text.slice(0, 32))[0] ?? '';
}
