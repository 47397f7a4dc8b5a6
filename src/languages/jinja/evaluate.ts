import { didYouMean } from '../../contract/suggest.ts';
import { fail, joined, LIMITS, overrun, run } from './budget.ts';
import { FILTERS } from './filters/index.ts';
import { TESTS } from './filters/tests.ts';
import { globalNamed } from './globals.ts';
import { call, getAttribute, getItem, getSlice, member, memberNames, paid } from './python/access.ts';
import { COMPARISONS } from './python/compare.ts';
import { OPERATORS, signed } from './python/operators.ts';
import { repr, str } from './python/print.ts';
import { named } from './python/signature.ts';
import {
  Dict,
  entriesOf,
  isMapping,
  iterate,
  type Keywords,
  NO_KEYWORDS,
  needText,
  truthy,
  tuple,
  typeName,
  Undefined,
  type Value,
  wrongType,
} from './python/values.ts';
import type { Scope } from './scope.ts';
import type { Application, Arguments, Call, Expression } from './syntax/tree.ts';

type Evaluate = (scope: Scope) => Value;

/** How the template spells a lookup, for the message when it turns out undefined. */
function spelling(node: Expression, depth = 0): string {
  if (depth > 8) return '...';
  if (node.kind === 'name') return node.name;
  if (node.kind === 'constant') return repr(node.value).slice(0, 40);
  if (node.kind === 'attribute') return `${spelling(node.subject, depth + 1)}.${node.name}`;
  if (node.kind === 'item') return `${spelling(node.subject, depth + 1)}[${spelling(node.key, depth + 4)}]`;
  return node.kind === 'call' ? `${spelling(node.callee, depth + 1)}(...)` : '(...)';
}

const undefinedAs = (node: Expression): Undefined => new Undefined(`${spelling(node)} is undefined`);

function compileArguments(args: Arguments, depth: number): [(scope: Scope) => Value[], (scope: Scope) => Keywords] {
  const positional = args.positional.map((arg) => compileExpression(arg, depth));
  const keywords = args.keywords.map(([name, arg]) => [name, compileExpression(arg, depth)] as const);
  const spread = args.spread && compileExpression(args.spread, depth);
  const spreadKeywords = args.spreadKeywords && compileExpression(args.spreadKeywords, depth);
  const listed = (scope: Scope): Value[] => positional.map((arg) => arg(scope));
  const byName = (scope: Scope): Keywords => {
    const all = new Map(keywords.map(([name, arg]) => [name, arg(scope)]));
    const more = spreadKeywords ? spreadKeywords(scope) : {};
    for (const [key, value] of isMapping(more) ? entriesOf(more) : wrongType('a dict after "**"', more)) {
      if (all.has(needText(key))) fail(`the argument "${key}" is given twice`);
      all.set(needText(key), value);
    }
    return all;
  };
  return [
    spread ? (scope) => [...listed(scope), ...iterate(spread(scope))] : listed,
    keywords.length > 0 || spreadKeywords ? byName : () => NO_KEYWORDS,
  ];
}

export function compileApplication(
  kind: 'filter' | 'test',
  { name, args, line }: Application,
  depth = 0,
): (subject: Value, scope: Scope) => Value {
  run.line = line;
  const builtin = named(kind, kind === 'filter' ? FILTERS : TESTS, name);
  const [positional, keywords] = compileArguments(args, depth);
  return (subject, scope) => paid(builtin(subject, positional(scope), keywords(scope), name));
}

function compileCallee(node: Expression, depth: number): Evaluate {
  if (node.kind !== 'attribute') return compileExpression(node, depth);
  const subject = compileExpression(node.subject, depth);
  return (scope) => {
    const value = subject(scope);
    const found = member(value, node.name) ?? getAttribute(value, node.name);
    if (!(found instanceof Undefined)) return found;
    const hint = Object.hasOwn(FILTERS, node.name)
      ? `; it is a filter: value | ${node.name}`
      : didYouMean(node.name, memberNames(value));
    return fail(`${spelling(node.subject)} is a ${typeName(value)}, which has no method "${node.name}"${hint}`);
  };
}

/** `caller` is the body of a call block. */
export function compileCall(node: Call, depth = 0): (scope: Scope, caller?: Value) => Value {
  const callee = compileCallee(node.callee, depth);
  const [positional, keywords] = compileArguments(node.args, depth);
  return (scope, caller) =>
    call(callee(scope), positional(scope), caller ? new Map(keywords(scope)).set('caller', caller) : keywords(scope));
}

export function compileExpression(node: Expression, depth = 0): Evaluate {
  if (depth > LIMITS.chain) overrun(`an expression may chain at most ${LIMITS.chain} operations`);
  const compile = (inner: Expression): Evaluate => compileExpression(inner, depth + 1);
  switch (node.kind) {
    case 'constant':
      return () => node.value;
    case 'name': {
      const otherwise = globalNamed(node.name) ?? undefinedAs(node);
      return (scope) => {
        const value = scope.get(node.name);
        return value === undefined ? otherwise : value;
      };
    }
    case 'list':
    case 'tuple': {
      const items = node.items.map(compile);
      const list = (scope: Scope): Value[] => items.map((item) => item(scope));
      return node.kind === 'list' ? list : (scope) => tuple(list(scope));
    }
    case 'concat': {
      const items = node.items.map(compile);
      return (scope) => joined(items.map((item) => item(scope)).map(str));
    }
    case 'dict': {
      const pairs = node.pairs.map(([key, value]) => [compile(key), compile(value)] as const);
      return (scope) => new Dict(pairs.map(([key, value]) => [key(scope), value(scope)]));
    }
    case 'attribute': {
      const [subject, otherwise] = [compile(node.subject), undefinedAs(node)];
      return (scope) => getAttribute(subject(scope), node.name, otherwise);
    }
    case 'item': {
      const [subject, key, otherwise] = [compile(node.subject), compile(node.key), undefinedAs(node)];
      return (scope) => getItem(subject(scope), key(scope), otherwise);
    }
    case 'slice': {
      const [subject, start, stop, step] = [
        compile(node.subject),
        compile(node.start),
        compile(node.stop),
        compile(node.step),
      ];
      return (scope) => getSlice(subject(scope), start(scope), stop(scope), step(scope));
    }
    case 'call':
      return compileCall(node, depth + 1);
    case 'filter':
    case 'test': {
      const [subject, apply] = [compile(node.subject), compileApplication(node.kind, node, depth + 1)];
      return (scope) => apply(subject(scope), scope);
    }
    case 'not': {
      const subject = compile(node.subject);
      return (scope) => !truthy(subject(scope));
    }
    case 'negative':
    case 'positive': {
      const [subject, sign] = [compile(node.subject), node.kind === 'negative' ? -1 : 1] as const;
      return (scope) => signed(subject(scope), sign);
    }
    case 'and':
    case 'or': {
      const [left, right, decisive] = [compile(node.left), compile(node.right), node.kind === 'or'];
      return (scope) => {
        const value = left(scope);
        return truthy(value) === decisive ? value : right(scope);
      };
    }
    case 'arithmetic': {
      const [left, right, operate] = [compile(node.left), compile(node.right), OPERATORS[node.operator]];
      return (scope) => paid(operate(left(scope), right(scope)));
    }
    case 'compare': {
      const first = compile(node.first);
      const rest = node.rest.map(([operator, operand]) => ({
        holds: COMPARISONS[operator],
        operand: compile(operand),
      }));
      return (scope) => {
        let left = first(scope);
        for (const { holds, operand } of rest) {
          const right = operand(scope);
          if (!holds(left, right)) return false;
          left = right;
        }
        return true;
      };
    }
    case 'conditional': {
      const [condition, chosen] = [compile(node.condition), compile(node.chosen)];
      const otherwise = compile(node.otherwise ?? { kind: 'constant', value: new Undefined('the "if" has no "else"') });
      return (scope) => (truthy(condition(scope)) ? chosen(scope) : otherwise(scope));
    }
  }
}
