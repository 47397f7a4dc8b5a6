import { didYouMean } from '../../contract/suggest.ts';
import { CodeError } from '../errors.ts';
import { asCodeError, isPlainMap } from '../work.ts';
import { Duration } from './duration.ts';
import { FUNCTIONS, type Surroundings } from './functions.ts';
import { callMethod } from './methods.ts';
import { member, OPERATORS, slice } from './operators.ts';
import { PREDICATE_FUNCTIONS, type Predicate } from './predicates.ts';
import type { Link, Node } from './syntax.ts';
import { asBool, asKey, asList, asNumber, isNil, toPlain, valueAt } from './values.ts';

export interface Scope extends Surroundings {
  variables: Record<string, unknown>;
  /** The innermost `let` or predicate. */
  locals?: Locals;
}

interface Locals {
  values: Record<string, unknown>;
  outer: Locals | undefined;
}

const within = (scope: Scope, values: Record<string, unknown>): Scope => ({
  work: scope.work,
  now: scope.now,
  variables: scope.variables,
  locals: { values, outer: scope.locals },
});

export function evaluate(node: Node, scope: Scope): unknown {
  scope.work.spend(1);
  try {
    return run(node, scope) ?? null;
  } catch (error) {
    throw asCodeError(error, node.line);
  }
}

function run(node: Node, scope: Scope): unknown {
  switch (node.kind) {
    case 'literal':
      return node.value;
    case 'name':
    case 'pointer':
      return lookUp(node.name, scope);
    case 'list':
      return node.items.map((item) => evaluate(item, scope));
    case 'map':
      return Object.fromEntries(
        node.entries.map(([key, value]) => [asKey(evaluate(key, scope)), evaluate(value, scope)]),
      );
    case 'unary':
      return unary(node.operator, evaluate(node.operand, scope));
    case 'binary':
      return binary(node.operator, evaluate(node.left, scope), node.right, scope);
    case 'if': {
      const condition = evaluate(node.condition, scope);
      if (!asBool(condition)) return evaluate(node.no, scope);
      return node.yes ? evaluate(node.yes, scope) : condition;
    }
    case 'let': {
      const value = evaluate(node.value, scope);
      return evaluate(node.body, node.name ? within(scope, { [node.name]: value }) : scope);
    }
    case 'call':
      return call(node.name, node.args, scope);
    case 'chain': {
      let value = evaluate(node.start, scope);
      for (const link of node.links) {
        if (link.optional && isNil(value)) return null;
        value = follow(value, link, scope);
      }
      return value;
    }
  }
}

function lookUp(name: string, { locals, variables }: Scope): unknown {
  for (let level = locals; level; level = level.outer) if (Object.hasOwn(level.values, name)) return level.values[name];
  if (Object.hasOwn(variables, name)) return variables[name];
  if (name === '$env') return variables;
  if (name === '#acc') throw new Error('#acc exists only in reduce');
  const hint = name === 'null' ? '; write nil' : didYouMean(name, Object.keys(variables));
  throw new Error(`unknown name "${name}"${hint}`);
}

function unary(operator: string, value: unknown): unknown {
  if (operator === '+') return asNumber(value);
  if (operator === '-') return value instanceof Duration ? new Duration(-value.nanoseconds) : -asNumber(value);
  return !asBool(value);
}

function binary(operator: string, left: unknown, right: Node, scope: Scope): unknown {
  if (operator === '??') return left ?? evaluate(right, scope);
  if (operator === '&&' || operator === 'and') return asBool(left) && asBool(evaluate(right, scope));
  if (operator === '||' || operator === 'or') return asBool(left) || asBool(evaluate(right, scope));
  return OPERATORS[operator]?.(left, evaluate(right, scope), scope.work);
}

function follow(value: unknown, link: Link, scope: Scope): unknown {
  if (link.kind === 'member') return member(value, evaluate(link.key, scope), scope.work);
  if (link.kind === 'slice') {
    const [from, to] = [link.from, link.to].map((bound) => bound && evaluate(bound, scope));
    return slice(value, from, to, scope.work);
  }
  const args = link.args.map((arg) => evaluate(arg, scope));
  scope.work.weigh(args);
  scope.work.spend(20);
  const given = isPlainMap(value) ? valueAt(value, link.name) : undefined;
  return naming(link.name, () =>
    typeof given === 'function' ? given(...args.map(toPlain)) : callMethod(value, link.name, args),
  );
}

function call(name: string, nodes: Node[], scope: Scope): unknown {
  const { work, variables } = scope;
  const looping = PREDICATE_FUNCTIONS.get(name);
  if (looping) {
    const [list, body, third] = nodes;
    const predicate: Predicate = (item, index, accumulator) => {
      work.spend(1);
      const values = { '#': item, '#index': index };
      return body
        ? evaluate(body, within(scope, name === 'reduce' ? { ...values, '#acc': accumulator } : values))
        : item;
    };
    const [items, extra] = [list, third].map((node) => node && evaluate(node, scope));
    return naming(name, () => looping.run(asList(items), predicate, work, extra));
  }
  const args = nodes.map((node) => evaluate(node, scope));
  const builtin = FUNCTIONS.get(name);
  work.weigh(builtin?.shallow ? args.filter((arg) => typeof arg === 'string') : args);
  if (builtin) {
    const result = naming(name, () => builtin.run(args, scope));
    if (typeof result === 'string') work.write(result.length);
    return result;
  }
  const given = valueAt(variables, name);
  if (typeof given === 'function') return naming(name, () => given(...args.map(toPlain)));
  const callable = Object.keys(variables).filter((key) => typeof variables[key] === 'function');
  const choices = [...callable, ...FUNCTIONS.keys(), ...PREDICATE_FUNCTIONS.keys()];
  throw new Error(`unknown function "${name}"${didYouMean(name, choices)}`);
}

function naming(name: string, attempt: () => unknown): unknown {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof CodeError || !(error instanceof Error)) throw error;
    throw new Error(`${name}(): ${error.message}`);
  }
}
