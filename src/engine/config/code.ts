import { compileMatchers } from '../../contract/matchers.ts';
import { compileTemplate } from '../../languages/jinja/template.ts';
import { searchPattern } from '../../languages/regex.ts';

const MOST_KEPT = 5000;

function compiledOnce<Compiled>(compile: (source: string) => Compiled): (source: string) => Compiled {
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

/** The languages a config field may be written in, by the name given to `code()`. Each throws on a mistake. */
export const compiled = {
  jinja: compiledOnce(compileTemplate),
  matchers: compiledOnce(compileMatchers),
  regex: compiledOnce(searchPattern),
};

/** Grafana OnCall's rule for a template used as a condition. */
export function printsTrue(output: string): boolean {
  return ['true', '1', 'ok'].includes(output.trim().toLowerCase());
}
