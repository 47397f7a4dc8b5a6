import { type CelInput, isCelError, parse, plan } from '@bufbuild/cel';
import { didYouMean } from '../../contract/suggest.ts';
import { CodeError } from '../errors.ts';
import { asCodeError, checkLength, Work } from '../work.ts';
import { environment, running } from './environment.ts';
import { meter } from './meter.ts';
import { celParts, fromCel, toCel } from './values.ts';

const MAX_SOURCE = 8192;
const TYPE_NAMES = /^(bool|bytes|double|google|int|list|map|null_type|string|type|uint)$/;

export interface CelExpression {
  /** The variables it reads, so that a misspelt one can be refused before any alert arrives. */
  readonly names: string[];
  /** Plain JSON in and out. Throws a CodeError, also for a key that is absent. */
  evaluate(variables: Record<string, unknown>): unknown;
}

export function compileCel(source: string): CelExpression {
  checkLength(source, MAX_SOURCE);
  try {
    const { expr } = parse(source);
    if (!expr) throw new CodeError('the expression is empty');
    const names = [...meter(expr)];
    const program = plan(environment, expr);
    return {
      names: names.filter((name) => !TYPE_NAMES.test(name)),
      evaluate: (variables) => evaluate(program, names, variables),
    };
  } catch (error) {
    const { rawMessage, location } = error as { rawMessage?: string; location?: { start: Record<string, number> } };
    if (!location) throw asCodeError(error);
    throw asCodeError(`syntax error at column ${location.start.column}: ${rawMessage}`, location.start.line);
  }
}

function evaluate(program: ReturnType<typeof plan>, names: string[], variables: Record<string, unknown>): unknown {
  const work = new Work();
  running.work = work;
  try {
    const bindings: Record<string, CelInput> = Object.create(null);
    for (const name of names) if (Object.hasOwn(variables, name)) bindings[name] = toCel(variables[name]);
    const result = program(bindings);
    if (work.overrun) throw work.overrun;
    if (isCelError(result)) {
      const unknown = names.find((name) => !(name in bindings) && !TYPE_NAMES.test(name));
      if (unknown === undefined) throw result;
      throw new CodeError(`unknown variable "${unknown}"${didYouMean(unknown, Object.keys(variables))}`);
    }
    work.weigh(result, celParts);
    return fromCel(result);
  } catch (error) {
    throw asCodeError(error);
  }
}
