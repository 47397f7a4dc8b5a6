import type { z } from 'zod';
import type { Path, Problem } from './errors.ts';
import { didYouMean } from './suggest.ts';
import { shorten } from './text.ts';

export const MISSING = 'is missing';
/** A refusal names this many problems at most. */
export const MOST_PROBLEMS = 50;

const NOUNS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'keys and values',
  record: 'keys and values',
};

function shown(value: unknown): string {
  if (value === null) return 'nothing';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'keys and values';
  return shorten(JSON.stringify(value), 60);
}

/** Zod's messages speak of types; these speak of the file. Unknown keys get one line each. */
function wording(issue: z.core.$ZodRawIssue): string | undefined {
  const { input } = issue;
  if (issue.code === 'unrecognized_keys') {
    const known = Object.keys((issue.inst as z.ZodObject).shape ?? {});
    return issue.keys
      .slice(0, MOST_PROBLEMS)
      .map((key) => `unknown key ${shown(key)}${didYouMean(key, known)}`)
      .join('\n');
  }
  if (issue.code === 'invalid_union' && issue.discriminator) {
    const given = (input as Record<string, unknown>)[issue.discriminator];
    const known = [...((issue.inst as z.ZodType)._zod.propValues?.[issue.discriminator] ?? [])].map(String);
    if (given === undefined) return `${MISSING} (choose from: ${known.join(', ')})`;
    return `unknown ${issue.discriminator} ${shown(given)}${didYouMean(String(given), known)}`;
  }
  if (input === undefined) return MISSING;
  if (issue.code === 'invalid_value') {
    return `${shown(input)} is not allowed here${didYouMean(String(input), issue.values.map(String))}`;
  }
  if (issue.code === 'invalid_type') {
    const quote = issue.expected === 'string' && typeof input !== 'object' ? '; put it in quotes' : '';
    const keys = typeof input === 'string' ? Object.keys((issue.inst as z.ZodObject | undefined)?.shape ?? {}) : [];
    const takes = keys.length > 0 && keys.length <= 12 ? `; its keys are ${keys.join(', ')}` : '';
    return `expected ${NOUNS[issue.expected] ?? issue.expected}, found ${shown(input)}${quote}${takes}`;
  }
  if (issue.code === 'too_big' && (typeof input === 'string' || Array.isArray(input))) {
    return `may hold at most ${issue.maximum} ${Array.isArray(input) ? 'items' : 'characters'}, and has ${input.length}`;
  }
  if (issue.code === 'too_small' && issue.minimum === 1 && issue.origin !== 'number') return 'must not be empty';
  if (issue.code === 'too_big' && typeof input === 'number') {
    return `must be ${issue.inclusive ? 'at most' : 'less than'} ${issue.maximum}, and is ${input}`;
  }
  if (issue.code === 'too_small' && typeof input === 'number') {
    return `must be ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}, and is ${input}`;
  }
  if (issue.code === 'too_small' && (typeof input === 'string' || Array.isArray(input))) {
    return `needs at least ${issue.minimum} ${Array.isArray(input) ? 'items' : 'characters'}, and has ${input.length}`;
  }
  return undefined;
}

function problemsOf(issues: readonly z.core.$ZodIssue[], base: Path): Problem[] {
  return issues.flatMap((issue): Problem[] => {
    const path = [...base, ...(issue.path as Path)];
    if (issue.code === 'unrecognized_keys') {
      const messages = issue.message.split('\n');
      return issue.keys
        .slice(0, MOST_PROBLEMS)
        .map((key, index) => ({ path: [...path, key], message: messages[index] ?? issue.message }));
    }
    if (issue.code === 'invalid_union' && issue.errors.length > 0 && issue.message === 'Invalid input') {
      // The branch that got furthest is the one that was meant.
      const depth = (branch: z.core.$ZodIssue[]): number =>
        Math.max(...branch.map((each) => each.path.length * 3 + (FIT[each.code] ?? 2))) - branch.length / 100;
      const best = issue.errors.reduce((a, b) => (depth(b) > depth(a) ? b : a));
      return problemsOf(best, path);
    }
    return [{ path, message: issue.message }];
  });
}

/** How near a value came to fitting a branch, by the kind of fault found. */
const FIT: Record<string, number> = { invalid_type: 0, invalid_value: 1 };

export function parseWithProblems<Value>(
  schema: z.ZodType<Value>,
  input: unknown,
): { value: Value; problems?: undefined } | { value?: undefined; problems: Problem[] } {
  const result = schema.safeParse(input, { error: wording });
  return result.success
    ? { value: result.data }
    : { problems: problemsOf(result.error.issues, []).slice(0, MOST_PROBLEMS) };
}
