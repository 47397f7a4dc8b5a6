import { compileMatchers } from '../../contract/matchers.ts';
import { didYouMean } from '../../contract/suggest.ts';
import type { CelExpression } from '../../languages/cel/index.ts';
import { CodeError } from '../../languages/errors.ts';
import { compileTemplate } from '../../languages/jinja/template.ts';
import { searchPattern } from '../../languages/regex.ts';
import { checkTransposer } from '../../languages/sandbox/syntax.ts';

const MOST_KEPT = 5000;

export function compiledOnce<Compiled>(compile: (source: string) => Compiled): (source: string) => Compiled {
  const kept = new Map<string, Compiled>();
  return (source) => {
    let compiled = kept.get(source);
    if (compiled === undefined) {
      if (kept.size >= MOST_KEPT) kept.clear();
      compiled = compile(source);
      kept.set(source, compiled);
    }
    return compiled;
  };
}

const ROUTE_VARIABLES = ['signal', 'payload', 'labels'];
let compileCel: ((source: string) => CelExpression) | undefined;

/** Call before planning or using a config. CEL's library is large, so it is loaded only for one that has a use for it. */
export async function loadLanguagesFor(config: unknown): Promise<void> {
  if (compileCel || !/"cel":/i.test(JSON.stringify(config) ?? '')) return;
  ({ compileCel } = await import('../../languages/cel/index.ts'));
}

function compileCondition(source: string): CelExpression {
  if (!compileCel) throw new Error('CEL is not loaded: call loadLanguagesFor first');
  const expression = compileCel(source);
  const unknown = expression.names.find((name) => !ROUTE_VARIABLES.includes(name));
  if (unknown === undefined) return expression;
  throw new CodeError(`unknown variable "${unknown}"${didYouMean(unknown, ROUTE_VARIABLES)}`);
}

/** The languages a config field may be written in, by the name given to `code()`. Each throws on a mistake. */
export const compiled = {
  cel: compiledOnce(compileCondition),
  jinja: compiledOnce(compileTemplate),
  matchers: compiledOnce(compileMatchers),
  regex: compiledOnce(searchPattern),
  transposer: checkTransposer,
};

/** Grafana OnCall's rule for a template used as a condition. */
export function printsTrue(output: string): boolean {
  return ['true', '1', 'ok'].includes(output.trim().toLowerCase());
}
