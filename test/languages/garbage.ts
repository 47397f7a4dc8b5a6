import fc from 'fast-check';
import { CodeError } from '../../src/languages/errors.ts';

/** `GARBAGE_TIMES=50 GARBAGE_SEED=1` runs fifty times the cases, and others. */
export const TIMES = Number(process.env.GARBAGE_TIMES ?? 1);
export const SEED = Number(process.env.GARBAGE_SEED ?? 8627);

/** Random runs of a language's own tokens, which get much further into a parser than random characters do. */
export const soupOf = (tokens, separator = ' ') =>
  fc
    .array(fc.oneof({ weight: 12, arbitrary: fc.constantFrom(...tokens) }, fc.string({ maxLength: 3 })), {
      maxLength: 10,
    })
    .map((parts) => parts.join(separator));

/** Well-formed text: each `_` in a form is filled with an atom or another form. */
export const grownFrom = (atoms, forms) =>
  fc.letrec((tie) => ({
    text: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...atoms),
      fc
        .tuple(fc.constantFrom(...forms), tie('text'), tie('text'), tie('text'))
        .map(([form, ...parts]) => form.replace(/\b_\b/g, () => parts.pop() ?? atoms[0])),
    ),
  })).text;

/** Runs every source, letting only a CodeError pass as a failure. Returns what was given and what was said. */
export function outcomesOf(sources, run, numRuns = 1500) {
  const outcomes = { values: [], errors: [] };
  const property = fc.property(sources, fc.jsonValue({ maxDepth: 2 }), (source, data) => {
    try {
      outcomes.values.push(run(source, data));
    } catch (error) {
      if (!(error instanceof CodeError)) throw error;
      outcomes.errors.push(error.message);
    }
  });
  fc.assert(property, { seed: SEED, numRuns: numRuns * TIMES });
  return outcomes;
}

export const nested = (depth) => JSON.parse(`${'['.repeat(depth)}${']'.repeat(depth)}`);
