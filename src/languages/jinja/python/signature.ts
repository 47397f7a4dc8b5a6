import { didYouMean } from '../../../contract/suggest.ts';
import { fail } from '../budget.ts';
import { Callable, type Keywords, type Value } from './values.ts';

/** A filter, test or method: a function of a subject and Python-style arguments. */
export type Builtin<Subject = Value> = (subject: Subject, args: Value[], keywords: Keywords, name: string) => Value;
export type Builtins<Subject = Value> = Record<string, Builtin<Subject>>;

/**
 * Matches arguments to a signature such as `'old new count?'`, by position or by name.
 * An optional one that is left out arrives as `undefined`, so the body states its default.
 */
export function takes<Subject = Value>(
  signature: string,
  body: (subject: Subject, ...args: Value[]) => Value,
): Builtin<Subject> {
  const words = signature.split(' ').filter(Boolean);
  const names = words.map((word) => word.replace('?', ''));
  const required = words.filter((word) => !word.endsWith('?')).length;
  return (subject, args, keywords, name) => {
    if (args.length > names.length) {
      fail(`${name} takes ${names.length === 0 ? 'no arguments' : `only: ${names.join(', ')}`}`);
    }
    const bound = keywords.size === 0 ? args : [...args];
    for (const [keyword, value] of keywords) {
      const index = names.indexOf(keyword);
      if (index < 0) fail(`${name} has no argument "${keyword}"${didYouMean(keyword, names)}`);
      if (index < args.length) fail(`${name} got "${keyword}" twice`);
      bound[index] = value;
    }
    for (let index = 0; index < required; index++) {
      if (bound[index] === undefined) fail(`${name} needs the argument "${names[index]}"`);
    }
    return body(subject, ...bound);
  };
}

export function own<T>(table: Record<string, T>, name: string): T | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

export function named<T>(kind: string, table: Record<string, T>, name: string): T {
  return own(table, name) ?? fail(`there is no ${kind} "${name}"${didYouMean(name, Object.keys(table))}`);
}

export function bind<Subject>(table: Builtins<Subject>, subject: Subject, name: string): Callable | undefined {
  const method = own(table, name);
  return method && new Callable(name, (args, keywords) => method(subject, args, keywords, name));
}
