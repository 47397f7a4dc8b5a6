import { RE2JS } from 're2js';

export const MOST_INSTRUCTIONS = 10_000;

const TOKEN = /\\Q.*?(?:\\E|$)|\\[xpP]\{[^}]*\}|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]|\{(\d+)(?:,(\d*))?\}|./gsu;

/** About how many instructions a pattern takes once its counted repeats are written out. */
function roughSize(source: string): number {
  const outer: number[] = [];
  let [size, last] = [0, 0];
  for (const [token, least, most] of source.matchAll(TOKEN)) {
    if (token === '(') {
      outer.push(size);
      size = 0;
    } else if (token === ')') {
      [last, size] = [size, size + (outer.pop() ?? 0)];
    } else if (least) {
      // RE2 refuses a count past 1,000 in its own words.
      size += last * Math.max(0, Math.min(1000, Number(most || least)) - 1);
    } else {
      last = token.startsWith('\\Q') ? token.length : 1;
      size += last;
    }
  }
  return size;
}

/**
 * Undefined for a pattern of more than `room` instructions. A short one can take millions, and seconds to compile, so
 * one that is plainly too large is never compiled.
 */
export function compileWithin(source: string, room: number, flags = 0): RE2JS | undefined {
  if (roughSize(source) > 5 * MOST_INSTRUCTIONS) return undefined;
  const pattern = RE2JS.compile(source, flags);
  return pattern.programSize() > room ? undefined : pattern;
}
