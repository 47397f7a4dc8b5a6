import type { z } from 'zod';
import type { Problem } from '../../contract/errors.ts';
import { parseWithProblems } from '../../contract/problems.ts';
import { sameWord } from '../../contract/suggest.ts';
import { setAt, valueAt } from './marks.ts';

/** Mending one word can bring the next into view, as a `type` does for its settings. */
const MOST_PASSES = 5;

export interface Mended extends Problem {
  meant: string;
  /** The key at the end of the path was wrong, not its value. */
  isKey: boolean;
}

function mend(value: unknown, { path, message }: Problem): Mended | undefined {
  const [given, key] = [valueAt(value, path), path.at(-1)];
  const meant = /\(did you mean "(.*)"\?\)$/.exec(message)?.[1] ?? '';
  if (message.startsWith('unknown key')) {
    const right = [...path.slice(0, -1), meant];
    if (!sameWord(String(key), meant) || valueAt(value, right) !== undefined) return undefined;
    setAt(value, right, given);
    setAt(value, path, undefined);
    return { path, meant, isKey: true, message: `read as "${meant}"` };
  }
  if (typeof given !== 'string' || given === meant || !sameWord(given, meant)) return undefined;
  setAt(value, path, meant);
  return { path, meant, isKey: false, message: `"${given}" is read as "${meant}"` };
}

/** Mends, in place, keys and fixed words that differ from the right ones only in case or separator, and says which. */
export function mendSpelling(schema: z.ZodType, value: unknown): Mended[] {
  const mended: Mended[] = [];
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const before = mended.length;
    for (const problem of parseWithProblems(schema, value).problems ?? []) {
      const done = mend(value, problem);
      if (done) mended.push(done);
    }
    if (mended.length === before) break;
  }
  return mended;
}
