import type { RE2JS } from 're2js';
import { compileWithin, MOST_INSTRUCTIONS } from '../contract/patterns.ts';
import { CodeError } from './errors.ts';

const MAX_LENGTH = 4096;
const CACHE_SIZE = 256;

const cache = new Map<string, RE2JS>();

/** Python's spellings of things that RE2 has too. Classes are matched whole, so that `[{,3}]` is left alone. */
function fromPython(source: string): string {
  const escapes = (text: string): string =>
    text.replace(/\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8})|[\s\S])/g, (all, short, long) =>
      short || long ? `\\x{${short ?? long}}` : all === '\\Z' ? '\\z' : all,
    );
  return escapes(source).replace(/\\[\s\S]|\[\^?\]?(?:\\[\s\S]|[^\]\\])*\]|\{,\d+\}/g, (all) =>
    all.startsWith('{') ? `{0${all.slice(1)}` : all,
  );
}

function compile(source: string): RE2JS {
  if (source.length > MAX_LENGTH) throw new CodeError(`a pattern may hold at most ${MAX_LENGTH} characters`);
  let pattern: RE2JS | undefined;
  try {
    pattern = compileWithin(fromPython(source), MOST_INSTRUCTIONS);
  } catch (error) {
    const reason = /\(\?<?[=!]|\(\?P=|(?<!\\)\\[1-9]/.test(source)
      ? 'RE2 has no lookahead, lookbehind or backreference; in a template, join two matches with "and" or "not"'
      : (error as Error).message.replace('error parsing regexp: ', '').slice(0, 200);
    throw new CodeError(`bad pattern "${source.slice(0, 100)}": ${reason}`);
  }
  if (!pattern) {
    throw new CodeError(
      `the pattern "${source.slice(0, 100)}" is too large, at more than ${MOST_INSTRUCTIONS} instructions; lower its repeat counts`,
    );
  }
  return pattern;
}

/** A user's pattern, which matches in time linear in the text. The most recently used ones stay compiled. */
export function compilePattern(source: string): RE2JS {
  const pattern = cache.get(source) ?? compile(source);
  cache.delete(source);
  cache.set(source, pattern);
  if (cache.size > CACHE_SIZE) cache.delete(cache.keys().next().value as string);
  return pattern;
}

/** Whether the pattern occurs anywhere in a text. */
export function searchPattern(source: string): (text: string) => boolean {
  const pattern = compilePattern(source);
  return (text) => pattern.test(text);
}
