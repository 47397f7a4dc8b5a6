import { fail, LIMITS, overrun, run, spend } from './budget.ts';
import { compileApplication, compileCall, compileExpression } from './evaluate.ts';
import { Loop } from './objects.ts';
import { Callable, Dict, iterate, truthy, tuple, Undefined, type Value } from './python/values.ts';
import { Output, type Scope } from './scope.ts';
import type { ForLoop, Macro, Statement } from './syntax/tree.ts';

type Execute = (scope: Scope, output: Output) => void;

export function compileBody(statements: Statement[]): Execute {
  const steps = statements.map((statement) => {
    run.line = statement.line;
    return { line: statement.line, cost: statement.cost, execute: compileStatement(statement) };
  });
  return (scope, output) => {
    for (const { line, cost, execute } of steps) {
      run.line = line;
      spend(cost);
      execute(scope, output);
    }
  };
}

/** What a macro, recursive loop or block prints, as a value. */
function captured(print: (output: Output) => void): Value {
  if (++run.calls > LIMITS.calls) overrun(`macros and recursive loops may nest at most ${LIMITS.calls} deep`);
  const [output, line] = [new Output(), run.line];
  print(output);
  run.calls--;
  run.line = line;
  return output.value();
}

function compileLoop(node: ForLoop & Statement): Execute {
  const items = compileExpression(node.items);
  const condition = node.condition && compileExpression(node.condition);
  const [body, otherwise] = [compileBody(node.body), compileBody(node.otherwise)];
  const enter = (scope: Scope, item: Value): Scope => {
    run.line = node.line;
    const inner = scope.child();
    inner.assign(node.target, item ?? null);
    return inner;
  };
  const loopOver = (value: Value, scope: Scope, output: Output, depth: number): void => {
    const all = iterate(value);
    spend(all.length * (condition ? node.cost : 1));
    const chosen = all.filter((item) => !condition || truthy(condition(enter(scope, item))));
    const recurse = (inner: Value): Value => captured((nested) => loopOver(inner, scope, nested, depth + 1));
    const loop = new Loop(chosen, depth, node.recursive ? recurse : undefined);
    for (const [index, item] of chosen.entries()) {
      loop.index = index;
      const inner = enter(scope, item);
      inner.assign('loop', loop);
      body(inner, output);
    }
    if (chosen.length === 0) otherwise(scope.child(), output);
  };
  return (scope, output) => loopOver(items(scope), scope, output, 0);
}

function compileMacro(macro: Macro, cost: number): (scope: Scope) => Callable {
  const parameters = macro.parameters.map(({ name, fallback }) => ({
    name,
    fallback: fallback && compileExpression(fallback),
    absent: new Undefined(`${macro.name} was not given "${name}"`),
  }));
  const body = compileBody(macro.body);
  const wants = (name: string): boolean => macro.reads.has(name) && !parameters.some((it) => it.name === name);
  const [wantsCaller, wantsKeywords, wantsRest] = ['caller', 'kwargs', 'varargs'].map(wants);
  return (outer) =>
    new Callable(macro.name, (args, keywords) => {
      spend(cost + keywords.size);
      const [scope, spare] = [outer.child(), new Map(keywords)];
      const take = (name: string): Value | undefined => {
        const value = spare.get(name);
        spare.delete(name);
        return value;
      };
      const unset = parameters.filter(({ name, absent }, index) => {
        const value = index < args.length ? args[index] : take(name);
        scope.assign(name, value === undefined ? absent : value);
        return value === undefined;
      });
      if (wantsCaller) scope.assign('caller', take('caller') ?? new Undefined(`use ${macro.name} in a call block`));
      if (wantsKeywords) scope.assign('kwargs', new Dict(spare));
      else for (const name of spare.keys()) fail(`${macro.name} has no argument "${name}", or got it twice`);
      if (wantsRest) scope.assign('varargs', tuple(args.slice(parameters.length)));
      else if (args.length > parameters.length) fail(`${macro.name} takes at most ${parameters.length} arguments`);
      return captured((output) => {
        for (const { name, fallback } of unset) if (fallback) scope.assign(name, fallback(scope));
        body(scope, output);
      });
    });
}

function compileStatement(node: Statement): Execute {
  switch (node.kind) {
    case 'text':
      return (_, output) => output.write(node.text);
    case 'print': {
      const value = compileExpression(node.value);
      return (scope, output) => output.print(value(scope));
    }
    case 'if': {
      const branches = node.branches.map(({ condition, body, line }) => ({
        line,
        condition: compileExpression(condition),
        body: compileBody(body),
      }));
      const otherwise = compileBody(node.otherwise);
      return (scope, output) => {
        const branch = branches.find(({ line, condition }) => {
          run.line = line;
          return truthy(condition(scope));
        });
        (branch?.body ?? otherwise)(scope, output);
      };
    }
    case 'for':
      return compileLoop(node);
    case 'set': {
      const value = compileExpression(node.value);
      return (scope) => scope.assign(node.target, value(scope));
    }
    case 'capture': {
      const filters = node.filters.map((filter) => compileApplication('filter', filter));
      const body = compileBody(node.body);
      return (scope, output) => {
        const inner = scope.child();
        const value = filters.reduce(
          (it, filter) => filter(it, inner),
          captured((nested) => body(inner, nested)),
        );
        if (node.target === undefined) output.print(value);
        else scope.assign(node.target, value);
      };
    }
    case 'with': {
      const bindings = node.bindings.map(([target, value]) => [target, compileExpression(value)] as const);
      const body = compileBody(node.body);
      return (scope, output) => {
        const inner = scope.child();
        for (const [target, value] of bindings) inner.assign(target, value(scope));
        body(inner, output);
      };
    }
    case 'macro': {
      const define = compileMacro(node.macro, node.cost);
      return (scope) => scope.assign(node.macro.name, define(scope));
    }
    case 'call': {
      const [invoke, caller] = [compileCall(node.call), compileMacro(node.caller, node.cost)];
      return (scope, output) => output.print(invoke(scope, caller(scope)));
    }
  }
}
