import { fail, run, spend } from './budget.ts';
import { Namespace } from './objects.ts';
import { str } from './python/print.ts';
import { type Fields, iterate, Marked, type Value } from './python/values.ts';
import type { Target } from './syntax/tree.ts';

export class Scope {
  #names: Map<string, Value> | undefined;

  constructor(
    private readonly variables: Fields,
    private readonly parent?: Scope,
  ) {}

  child(): Scope {
    return new Scope(this.variables, this);
  }

  get(name: string): Value | undefined {
    for (let scope: Scope | undefined = this; scope; scope = scope.parent) {
      const value = scope.#names?.get(name);
      if (value !== undefined) return value;
    }
    return Object.hasOwn(this.variables, name) ? this.variables[name] : undefined;
  }

  assign(target: Target, value: Value): void {
    if (typeof target === 'string') {
      this.#names ??= new Map();
      this.#names.set(target, value);
    } else if (Array.isArray(target)) {
      const items = iterate(value);
      if (items.length !== target.length) fail(`cannot unpack ${items.length} values into ${target.length} names`);
      for (const [index, inner] of target.entries()) this.assign(inner, items[index] ?? null);
    } else {
      const namespace = this.get(target.namespace);
      if (!(namespace instanceof Namespace)) fail(`set "${target.namespace}" to namespace() before setting its fields`);
      namespace.fields.set(target.field, value);
    }
  }
}

/**
 * What a template, macro or block has printed. Under `escape` it is kept both ways: printing it again uses
 * the escaped text and computing with it the plain one, so nothing is escaped twice.
 */
export class Output {
  text = '';
  escaped = '';

  write(text: string, escaped = text): void {
    spend(escaped.length / 8);
    this.text += text;
    if (run.escape) this.escaped += escaped;
  }

  print(value: Value): void {
    const text = str(value);
    this.write(text, run.escape && ((value instanceof Marked ? value.verbatim : undefined) ?? run.escape(text)));
  }

  value(): Value {
    return run.escape ? new Marked(this.text, false, this.escaped) : this.text;
  }
}
