import type { Work } from '../work.ts';
import { add } from './operators.ts';
import { asBool, asKey, ordering } from './values.ts';

export type Predicate = (item: unknown, index: number, accumulator?: unknown) => unknown;

interface PredicateFunction {
  /** The least and most arguments, the array included. With no predicate, each item stands for itself. */
  arity: [number, number];
  run(items: unknown[], predicate: Predicate, work: Work, third?: unknown): unknown;
}

const testing = (
  run: (items: unknown[], test: (item: unknown, index: number) => boolean) => unknown,
  least = 2,
): PredicateFunction => ({
  arity: [least, 2],
  run: (items, predicate) => run(items, (item, index) => asBool(predicate(item, index))) ?? null,
});

const found = (index: number): number | null => (index < 0 ? null : index);

/** Functions whose second argument is evaluated once for each item of the first. */
export const PREDICATE_FUNCTIONS = new Map(
  Object.entries<PredicateFunction>({
    all: testing((items, test) => items.every(test)),
    any: testing((items, test) => items.some(test)),
    none: testing((items, test) => !items.some(test)),
    one: testing((items, test) => items.filter(test).length === 1),
    filter: testing((items, test) => items.filter(test)),
    count: testing((items, test) => items.filter(test).length, 1),
    find: testing((items, test) => items.find(test)),
    findLast: testing((items, test) => items.findLast(test)),
    findIndex: testing((items, test) => found(items.findIndex(test))),
    findLastIndex: testing((items, test) => found(items.findLastIndex(test))),
    map: { arity: [2, 2], run: (items, predicate) => items.map((item, index) => predicate(item, index)) },
    sum: {
      arity: [1, 2],
      run: (items, predicate, work) =>
        items.reduce((total, item, index) => add(total, predicate(item, index), work), 0),
    },
    reduce: {
      arity: [2, 3],
      run(items, predicate, _work, initial) {
        const step = (accumulator: unknown, item: unknown, index: number): unknown =>
          predicate(item, index, accumulator);
        if (initial !== undefined) return items.reduce(step, initial);
        if (items.length === 0) throw new Error('an empty array needs an initial value');
        return items.reduce(step);
      },
    },
    groupBy: {
      arity: [2, 2],
      run(items, predicate) {
        const groups = new Map<string, unknown[]>();
        for (const [index, item] of items.entries()) {
          const key = asKey(predicate(item, index));
          const group = groups.get(key) ?? [];
          group.push(item);
          groups.set(key, group);
        }
        return Object.fromEntries(groups);
      },
    },
    sortBy: {
      arity: [1, 3],
      run(items, predicate, work, order) {
        const compare = ordering(order, work);
        return items
          .map((item, index) => ({ item, key: predicate(item, index) }))
          .sort((left, right) => compare(left.key, right.key))
          .map(({ item }) => item);
      },
    },
  }),
);
