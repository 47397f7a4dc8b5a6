import { lines, shorten } from '../contract/text.ts';

/** ASCII, since one character outside GSM-7 more than doubles what a text message costs. */
const CUT = '... [cut]';

/** How much of a service's limit some text takes, once it is escaped or encoded for that service. */
export type Size = (text: string) => number;

export const bytes: Size = (text) => Buffer.byteLength(text);
export const jsonBytes: Size = (text) => bytes(JSON.stringify(text)) - 2;

/** The text, or as much of it as fits and a mark that says so. It is cut raw, so no entity or pair is split. */
export function fit(text: string, limit: number, size: Size = ({ length }) => length): string {
  if (text.length <= limit && size(text) <= limit) return text;
  if (size(CUT) > limit) return '';
  let [fits, over] = [CUT.length, Math.min(text.length, limit + 1)];
  while (over - fits > 1) {
    const middle = (fits + over) >> 1;
    if (size(shorten(text, middle, CUT)) <= limit) fits = middle;
    else over = middle;
  }
  return text.length <= fits ? CUT : shorten(text, fits, CUT);
}

/** Lines within a limit. Only `middle` is cut, so what is burning and how to act always arrive. */
export function fitBetween(
  [before, middle, after]: [before: string, middle: string, after?: string],
  limit: number,
  size: Size = ({ length }) => length,
): string {
  const room = limit - size(`${before}\n\n${after ?? ''}`);
  return fit(lines(before, fit(middle, room, size), after), limit, size);
}
