import type { parse } from '@bufbuild/cel';
import { didYouMean } from '../../contract/suggest.ts';
import { CodeError } from '../errors.ts';
import { compilePattern } from '../regex.ts';
import { environment } from './environment.ts';

type Expr = NonNullable<ReturnType<typeof parse>['expr']>;
type Call = Extract<Expr['exprKind'], { case: 'callExpr' }>['value'];

/** The planner runs these itself, in constant time. */
const CONTROL = new Set(['_&&_', '_||_', '_?_:_', '_[_]', '@not_strictly_false']);
const functionNames = new Set([...environment.funcs].map(({ name }) => name).filter((name) => /^[a-z]/.test(name)));

const node = (id: bigint, exprKind: Expr['exprKind']): Expr => ({ $typeName: 'cel.expr.Expr', id, exprKind });

const callOf = (name: string, first: Expr, ...rest: Expr[]): Expr =>
  node(first.id, {
    case: 'callExpr',
    value: { $typeName: 'cel.expr.Expr.Call', function: name, args: [first, ...rest] },
  });

const intOf = (value: number): Expr =>
  node(0n, {
    case: 'constExpr',
    value: { $typeName: 'cel.expr.Constant', constantKind: { case: 'int64Value', value: BigInt(value) } },
  });

const nameOf = (expr?: Expr): string | undefined =>
  expr?.exprKind.case === 'identExpr' ? expr.exprKind.value.name : undefined;

const weighed = (expr: Expr): Expr => (expr.exprKind.case === 'constExpr' ? expr : callOf('@weigh', expr));

function checkCall({ function: name, args }: Call): void {
  if (!environment.funcs.find(name))
    throw new CodeError(`unknown function "${name}"${didYouMean(name, functionNames)}`);
  const last = args.at(-1)?.exprKind;
  if (name === 'matches' && last?.case === 'constExpr' && last.value.constantKind.case === 'stringValue') {
    compilePattern(last.value.constantKind.value);
  }
}

/**
 * Rewrites a parsed expression so that it pays for each turn of a macro and for each value that a function reads; the
 * library bounds neither. Returns the names of the variables it uses.
 */
export function meter(root: Expr): Set<string> {
  const variables = new Set<string>();
  let nodes = 0;

  function visit(expr: Expr | undefined, bound: string[], accumulator?: string): void {
    if (!expr) return;
    nodes++;
    const inner = (child: Expr | undefined): void => visit(child, bound, accumulator);
    const { case: kind, value } = expr.exprKind;
    if (kind === 'identExpr') {
      if (!bound.includes(value.name)) variables.add(value.name);
    } else if (kind === 'selectExpr') inner(value.operand);
    else if (kind === 'listExpr') value.elements.forEach(inner);
    else if (kind === 'structExpr') {
      for (const entry of value.entries) {
        if (entry.keyKind.case === 'mapKey') inner(entry.keyKind.value);
        inner(entry.value);
      }
    } else if (kind === 'callExpr') {
      [value.target, ...value.args].forEach(inner);
      if (CONTROL.has(value.function)) return;
      checkCall(value);
      const accumulates = accumulator !== undefined && nameOf(value.args[0]) === accumulator;
      if (accumulates && value.function === '_+_' && value.args[1]?.exprKind.case === 'listExpr') {
        value.function = '@append';
        return;
      }
      value.args = value.args.map(weighed);
      value.target &&= weighed(value.target);
    } else if (kind === 'comprehensionExpr') {
      [value.iterRange, value.accuInit].forEach(inner);
      const before = nodes;
      for (const part of [value.loopCondition, value.loopStep, value.result]) {
        visit(part, [...bound, value.iterVar, value.accuVar], value.accuVar);
      }
      value.iterRange &&= weighed(value.iterRange);
      value.loopCondition &&= callOf('@turn', value.loopCondition, intOf(nodes - before));
    }
  }

  visit(root, []);
  return variables;
}
