import { compilePattern } from './regex.ts';
import type { Work } from './work.ts';

/** Whether an RE2 pattern occurs in the text. Linear is not yet cheap: it pays for the text times the pattern. */
export function searchWithin(work: Work, pattern: string, text: string): boolean {
  const regex = compilePattern(pattern);
  work.spend(20 + ((text.length + 16) * regex.programSize()) / 64);
  return regex.test(text);
}

export function joinWithin(work: Work, parts: string[], separator: string): string {
  work.write(parts.reduce((length, part) => length + part.length + separator.length, -separator.length));
  return parts.join(separator);
}

/** Replaces the first `most` occurrences of plain text, or all of them if `most` is negative. */
export function replaceWithin(work: Work, text: string, old: string, replacement: string, most: number): string {
  work.search(text, old);
  const parts = old === '' ? ['', ...text, ''] : text.split(old);
  if (most >= 0 && parts.length > most) parts.push(parts.splice(most).join(old));
  return joinWithin(work, parts, replacement);
}
