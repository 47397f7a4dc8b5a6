import {
  type CelFunc,
  type CelList,
  CelScalar,
  type CelValue,
  celEnv,
  celFunc,
  celList,
  celMethod,
  isCelError,
  isCelList,
  listType,
  mapType,
} from '@bufbuild/cel';
import { strings } from '@bufbuild/cel/ext';
import { replaceWithin, searchWithin } from '../search.ts';
import { Work } from '../work.ts';
import { celParts } from './values.ts';

const { BOOL, DOUBLE, DYN, INT, STRING } = CelScalar;
const LIST = listType(DYN);

/** The evaluation under way. The library gives its functions no context, and evaluation is synchronous. */
export const running = { work: new Work() };

const growing = new WeakMap<CelList, CelValue[]>();

/** Calls that `meter` writes into an expression. No user can spell their names. */
const metering = [
  celFunc('@turn', [DYN, INT], DYN, (proceed, steps) => {
    running.work.spend(Number(steps));
    return proceed;
  }),
  celFunc('@weigh', [DYN], DYN, (value) => {
    running.work.weigh(value, celParts);
    return value;
  }),
  // The library's `map` and `filter` nest one list per item: quadratic to read, and too deep for the stack.
  celFunc('@append', [LIST, LIST], LIST, (list, more) => {
    const known = growing.get(list);
    const items = known ?? [...list];
    items.push(...more);
    if (known) return list;
    const grown = celList(items);
    growing.set(grown, items);
    return grown;
  }),
];

// JSON does not tell 2 from 2.0, so an expression must work whichever a number turns out to be.
const mixedArithmetic = Object.entries<(left: number, right: number) => number>({
  '_+_': (left, right) => left + right,
  '_-_': (left, right) => left - right,
  '_*_': (left, right) => left * right,
  '_/_': (left, right) => left / right,
}).flatMap(([name, apply]) => [
  celFunc(name, [INT, DOUBLE], DOUBLE, (left, right) => apply(Number(left), right)),
  celFunc(name, [DOUBLE, INT], DOUBLE, (left, right) => apply(left, Number(right))),
]);

/** String methods whose cost is a product of their inputs' sizes pay before they run. */
function prepaid(method: CelFunc): CelFunc {
  if (!method.target || !['join', 'split', 'indexOf', 'lastIndexOf'].includes(method.name)) return method;
  return celMethod(method.name, method.target, method.arguments, method.result, function (...args) {
    const [first = ''] = args.filter((arg) => typeof arg === 'string');
    if (isCelList(this)) running.work.write(this.size * first.length);
    else running.work.search(this, first);
    const result = method.call(0, this, [...args]) ?? null;
    if (isCelError(result)) throw result;
    return result;
  });
}

// The library's own copies the whole text for each occurrence.
function replace(this: string, old: string, replacement: string, most = -1n): string {
  return replaceWithin(running.work, this, old, replacement, Number(most));
}

export const environment = celEnv({
  funcs: [
    ...strings.filter(({ name }) => name !== 'format').map(prepaid),
    celMethod('replace', STRING, [STRING, STRING], STRING, replace),
    celMethod('replace', STRING, [STRING, STRING, INT], STRING, replace),
    celMethod('contains', STRING, [STRING], BOOL, function (part) {
      running.work.search(this, part);
      return this.includes(part);
    }),
    ...metering,
    ...mixedArithmetic,
    // The library's own takes a key that holds null for an absent one.
    celFunc('@in', [STRING, mapType(DYN, DYN)], BOOL, (key, map) => map.get(key) !== undefined),
    celFunc('matches', [STRING, STRING], BOOL, (text, pattern) => searchWithin(running.work, pattern, text)),
  ],
  re2: { compile: (pattern) => ({ test: (text) => searchWithin(running.work, pattern, text) }) },
});
