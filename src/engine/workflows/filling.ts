// Fills a node's configuration in from its run.

import { formatPath, formatProblem, messageOf, type Path } from '../../contract/errors.ts';
import { type Fields, isFields } from '../../contract/json.ts';
import { parseWithProblems } from '../../contract/problems.ts';
import { compileExpr, compileInterpolation, type Expression, type Interpolation } from '../../languages/expr/index.ts';
import { compiledOnce } from '../config/code.ts';
import type { NodeKind } from './kinds.ts';

export const templateOf: (source: string) => Interpolation = compiledOnce(compileInterpolation);
/** Braces around a whole condition are a common slip with only one meaning. */
export const expressionOf: (source: string) => Expression = compiledOnce((source) =>
  compileExpr(/^\s*\{\{((?:(?!\{\{).)*)\}\}\s*$/s.exec(source)?.[1] ?? source),
);

/** A copy with each text replaced. */
export function mapTexts(value: unknown, path: Path, replace: (text: string, path: Path) => unknown): unknown {
  if (typeof value === 'string') return replace(value, path);
  if (Array.isArray(value)) return value.map((item, index) => mapTexts(item, [...path, index], replace));
  if (!isFields(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapTexts(item, [...path, key], replace)]));
}

export function fill(kind: NodeKind, written: Fields, variables: () => Fields, now: number): Fields {
  const filled = mapTexts(written, [], (text, path) => {
    const filling = kind.filling?.[String(path[0])];
    if (!text.includes('{{') || filling === 'expression' || filling === 'late' || filling === 'fixed') return text;
    try {
      return templateOf(text).render(variables(), { now, escape: filling });
    } catch (error) {
      throw new Error(`${formatPath(path)}: ${messageOf(error)}`);
    }
  });
  const { value, problems } = parseWithProblems(kind.fields, filled);
  if (problems) throw new Error(problems.map(formatProblem).join('; '));
  return value;
}
