import type { z } from 'zod';
import type { Problem } from '../../contract/errors.ts';
import { parseWithProblems } from '../../contract/problems.ts';
import { sameWord } from '../../contract/suggest.ts';
import { setAt, valueAt } from './marks.ts';

/** Mending one word can bring the next into view, as a `type` does for its settings. */
const MOST_PASSES = 5;

function mend(value: unknown, { path, message }: Problem): string | undefined {
  const [given, key] = [valueAt(value, path), path.at(-1)];
  const meant = /\(did you mean "(.*)"\?\)$/.exec(message)?.[1] ?? '';
  if (message.startsWith('unknown key')) {
    const right = [...path.slice(0, -1), meant];
    if (!sameWord(String(key), meant) || valueAt(value, right) !== undefined) return undefined;
    setAt(value, right, given);
    setAt(value, path, undefined);
    return `read as "${meant}"`;
  }
  if (typeof given !== 'string' || given === meant || !sameWord(given, meant)) return undefined;
  setAt(value, path, meant);
  return `"${given}" is read as "${meant}"`;
}

/** Mends, in place, keys and fixed words that differ from the right ones only in case or separator, and says which. */
export function mendSpelling(schema: z.ZodType, value: unknown): Problem[] {
  const mended: Problem[] = [];
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const before = mended.length;
    for (const problem of parseWithProblems(schema, value).problems ?? []) {
      const message = mend(value, problem);
      if (message) mended.push({ path: problem.path, message });
    }
    if (mended.length === before) break;
  }
  return mended;
}
