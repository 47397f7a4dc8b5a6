import { CodeError } from '../errors.ts';
import { asCodeError, checkLength, MAX_TEXT, Work } from '../work.ts';
import { evaluate, type Scope } from './evaluate.ts';
import { STRING } from './lexer.ts';
import { type Parsed, parse } from './parser.ts';
import { print, toPlain } from './values.ts';

const MAX_EXPRESSION = 16_384;
const MAX_INTERPOLATION = 262_144;
const MAX_BRACES = 500;

/** Plain JSON, and synchronous functions of plain JSON such as `root`, or `find` inside a map named `memory`. */
type Variables = Record<string, unknown>;

export interface ExprOptions {
  /** What `now()` gives, in epoch milliseconds. */
  now?: number;
}

export interface InterpolationOptions extends ExprOptions {
  /** Applied to each printed value. `before` is the text so far, for places where the escape depends on position. */
  escape?: (printed: string, before: string) => string;
}

export interface Expression<Options = ExprOptions> {
  /** The variables and functions that it expects to be given, so that a misspelt one can be refused early. */
  readonly names: string[];
  /** Each key written out after `$`, as in `$["Deploy"]`. */
  readonly nodes: string[];
  /** Gives plain JSON, with dates and durations as strings. */
  evaluate(variables: Variables, options?: Options): unknown;
}

export interface Interpolation extends Expression<InterpolationOptions> {
  /** Always text, where `evaluate` keeps the type of a lone expression unless there is an `escape`. */
  render(variables: Variables, options?: InterpolationOptions): string;
}

export function compileExpr(source: string): Expression {
  const parsed = parseWithin(source, 1);
  return {
    ...usedBy([parsed]),
    evaluate: (variables, options) => guarded(() => toPlain(resultOf(parsed, scopeOf(variables, options)))),
  };
}

export function compileInterpolation(text: string): Interpolation {
  checkLength(text, MAX_INTERPOLATION);
  const parts = split(text);
  const expressions = parts.filter((part) => typeof part !== 'string');
  const blankAround = parts.every((part) => typeof part !== 'string' || part.trim() === '');
  const lone = expressions.length === 1 && blankAround ? expressions[0] : undefined;

  function render(variables: Variables, options: InterpolationOptions = {}): string {
    const scope = scopeOf(variables, options);
    let output = '';
    for (const part of parts) {
      const printed = typeof part === 'string' ? part : print(resultOf(part, scope));
      output += typeof part === 'string' || !options.escape ? printed : options.escape(printed, output);
      if (output.length > MAX_TEXT) scope.work.write(output.length);
    }
    return output;
  }

  return {
    ...usedBy(expressions),
    render: (variables, options) => guarded(() => render(variables, options)),
    evaluate: (variables, options) =>
      guarded(() =>
        lone && !options?.escape ? toPlain(resultOf(lone, scopeOf(variables, options))) : render(variables, options),
      ),
  };
}

function split(text: string): (string | Parsed)[] {
  const parts: (string | Parsed)[] = [];
  let [done, count] = [0, 0];
  for (let open = text.indexOf('{{'); open >= 0; open = text.indexOf('{{', Math.max(done, open + 2))) {
    const line = text.slice(0, open).split('\n').length;
    if (++count > MAX_BRACES) throw new CodeError(`more than ${MAX_BRACES} "{{" in one text`, line);
    const close = closing(text, open + 2);
    if (close < 0) break;
    const source = text.slice(open + 2, close);
    const spansLines = source.includes('\n');
    if (spansLines && source.includes('{{')) continue;
    try {
      parts.push(text.slice(done, open), parseWithin(source, line));
      done = close + 2;
    } catch (error) {
      // SuperPlane takes braces that span lines for text, so canvases hold some that were never meant as code.
      if (!spansLines) throw error;
    }
  }
  return [...parts, text.slice(done)];
}

/** The first `}}` that is outside the expression's own strings and maps; failing that, the first of all. */
function closing(text: string, from: number): number {
  let depth = 0;
  const marks = new RegExp(`${STRING.source}|[{}"'\`]`, 'g');
  for (const { 0: mark, index } of text.slice(from, from + MAX_EXPRESSION).matchAll(marks)) {
    if (mark === '{') depth++;
    else if (mark === '}' && depth > 0) depth--;
    else if (text.startsWith('}}', from + index)) return from + index;
    else if (mark.length === 1) break;
  }
  return text.indexOf('}}', from);
}

function parseWithin(source: string, firstLine: number): Parsed {
  checkLength(source, MAX_EXPRESSION);
  return guarded(() => parse(source, firstLine));
}

const usedBy = (all: Parsed[]): { names: string[]; nodes: string[] } => ({
  names: [...new Set(all.flatMap(({ names }) => [...names]))],
  nodes: [...new Set(all.flatMap(({ nodes }) => [...nodes]))],
});

const scopeOf = (variables: Variables, options: ExprOptions = {}): Scope => ({
  variables,
  work: new Work(),
  now: options.now ?? Date.now(),
});

function resultOf({ root }: Parsed, scope: Scope): unknown {
  const value = evaluate(root, scope);
  scope.work.weigh(value);
  return value;
}

function guarded<T>(attempt: () => T): T {
  try {
    return attempt();
  } catch (error) {
    throw asCodeError(error);
  }
}
