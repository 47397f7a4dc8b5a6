import { RE2JS } from 're2js';
import { asCodeError, checkLength, type Work } from './work.ts';

export function checkPattern(pattern: string): RE2JS {
  checkLength(pattern, 4096);
  try {
    return RE2JS.compile(pattern);
  } catch (error) {
    throw asCodeError(error);
  }
}

/** Whether an RE2 pattern occurs in the text. Linear is not yet cheap: it pays for the text times the pattern. */
export function searchWithin(work: Work, pattern: string, text: string): boolean {
  const regex = checkPattern(pattern);
  work.spend(20 + ((text.length + 16) * regex.programSize()) / 64);
  return regex.test(text);
}
