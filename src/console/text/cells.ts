import stringWidth from 'string-width';

// Characters known to take one cell each: Latin, and the punctuation, arrows, boxes and shapes that we draw with.
const NARROW = /^[ -~\u00a1-\u00ac\u00ae-\u02ff\u2010-\u2027\u2190-\u2193\u2500-\u25fc\u2713\u2717]*$/;

let segmenter: Intl.Segmenter | undefined;

function graphemes(text: string): string[] {
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

// Segmenting is slow, and every frame measures the same words again.
const measured = new Map<string, readonly string[]>();
const MOST_MEASURED = 5000;
const LONGEST_MEASURED = 64;

function wordCells(word: string): readonly string[] {
  if (NARROW.test(word)) return word.split('');
  const known = measured.get(word);
  if (known) return known;
  const parts = graphemes(word);
  const width = parts.length === 1 ? stringWidth(word) : 0;
  const cells =
    parts.length > 1 ? parts.flatMap(wordCells) : Array.from({ length: width }, (_, at) => (at === 0 ? word : ''));
  if (measured.size >= MOST_MEASURED) measured.clear();
  if (word.length <= LONGEST_MEASURED) measured.set(word, cells);
  return cells;
}

/** One entry per terminal cell: a wide character is followed by an empty one, and an invisible one is left out. */
export function cellsOf(text: string): string[] {
  return NARROW.test(text) ? text.split('') : text.split(/( +)/).flatMap(wordCells);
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
