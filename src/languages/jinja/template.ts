import { CodeError } from '../errors.ts';
import { LIMITS, overrun, withRun } from './budget.ts';
import { compileBody } from './execute.ts';
import type { Fields } from './python/values.ts';
import { Output, Scope } from './scope.ts';
import { parseTemplate } from './syntax/statements.ts';

interface RenderOptions {
  /** What `time()` gives, in milliseconds since 1970. */
  now?: number;
  /** Applied once to what each `{{ }}` prints, unless a filter such as `tojson` or `urlencode` already encoded it. */
  escape?: (printed: string) => string;
}

export interface Template {
  /** Throws CodeError and nothing else. The variables are JSON data or functions, and are never changed. */
  render(variables: Record<string, unknown>, options?: RenderOptions): string;
}

/** Text for people is cut, as OnCall cuts it. Escaped text is a document or URL, which a cut would corrupt. */
function finish(output: Output, escaped: boolean): string {
  const text = escaped ? output.escaped : output.text;
  if (text.length <= LIMITS.output) return text;
  if (escaped) overrun(`the output may hold at most ${LIMITS.output} characters`);
  return `${text.slice(0, LIMITS.output).replace(/[\ud800-\udbff]$/, '')}..`;
}

/** Throws CodeError for bad syntax, and for a filter or test that does not exist. */
export function compileTemplate(source: string): Template {
  if (source.length > LIMITS.template) throw new CodeError(`a template may hold at most ${LIMITS.template} characters`);
  const body = withRun({}, () => compileBody(parseTemplate(source)));
  return {
    render: (variables, options = {}) =>
      withRun(options, () => {
        const output = new Output();
        body(new Scope(variables as Fields), output);
        return finish(output, options.escape !== undefined);
      }),
  };
}
