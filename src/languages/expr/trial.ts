import { compileExpr, compileInterpolation, type Expression } from './index.ts';

function compileEither(text: string): Expression {
  try {
    return compileExpr(text);
  } catch (error) {
    if (!text.includes('{{')) throw error;
    return compileInterpolation(text);
  }
}

/**
 * Evaluates an expression, or text with `{{ }}`, outside any run. Sample data cannot hold functions, so its keys `root`
 * and `previous` (one event, or a list with the nearest first) answer calls of those names.
 */
export function tryExpr(text: string, data: Record<string, unknown>): unknown {
  const variables = { ...data };
  if (/\broot\s*\(/.test(text)) variables.root = (): unknown => data.root;
  if (/\bprevious\s*\(/.test(text)) variables.previous = (depth = 1): unknown => [data.previous].flat()[depth - 1];
  return compileEither(text).evaluate(variables);
}
