import { COMPARISONS, equals } from '../python/compare.ts';
import { OPERATORS } from '../python/operators.ts';
import { str } from '../python/print.ts';
import { type Builtin, type Builtins, takes } from '../python/signature.ts';
import { isLower, isUpper } from '../python/strings.ts';
import {
  isMapping,
  itemsOf,
  Marked,
  needText,
  numberOf,
  PyObject,
  stringOf,
  typeName,
  Undefined,
  type Value,
} from '../python/values.ts';

const is = (holds: (value: Value) => boolean): Builtin => takes('', holds);
const leaves = (value: Value, divisor: Value, rest: number): boolean => equals(OPERATORS['%'](value, divisor), rest);
const comparison = (operator: keyof typeof COMPARISONS): Builtin => takes('other', COMPARISONS[operator]);
const isIterable = (value: Value): boolean =>
  (itemsOf(value) ?? stringOf(value)) !== undefined || isMapping(value) || value instanceof Undefined;

export const TESTS: Builtins = {
  boolean: is((value) => typeof value === 'boolean'),
  callable: is(
    (value) => typeof value === 'function' || value instanceof Undefined || (value instanceof PyObject && !!value.call),
  ),
  defined: is((value) => !(value instanceof Undefined)),
  divisibleby: takes('num', (value, divisor) => leaves(value, divisor, 0)),
  escaped: is((value) => value instanceof Marked && value.html),
  even: is((value) => leaves(value, 2, 0)),
  false: is((value) => value === false),
  float: is((value) => typeName(value) === 'float'),
  in: takes('seq', COMPARISONS.in),
  integer: is((value) => typeName(value) === 'int'),
  iterable: is(isIterable),
  lower: is((value) => isLower(needText(str(value)))),
  mapping: is(isMapping),
  none: is((value) => value === null),
  number: is((value) => numberOf(value) !== undefined),
  odd: is((value) => leaves(value, 2, 1)),
  sameas: takes('other', (value, other) => (typeof value === 'string' ? equals(value, other) : value === other)),
  sequence: is((value) => isIterable(value) && !typeName(value).startsWith('dict_')),
  string: is((value) => stringOf(value) !== undefined),
  test: is((value) => Object.hasOwn(TESTS, needText(str(value)))),
  true: is((value) => value === true),
  undefined: is((value) => value instanceof Undefined),
  upper: is((value) => isUpper(needText(str(value)))),
  ...Object.fromEntries((['==', '!=', '<', '<=', '>', '>='] as const).map((sign) => [sign, comparison(sign)])),
  eq: comparison('=='),
  equalto: comparison('=='),
  ne: comparison('!='),
  lt: comparison('<'),
  lessthan: comparison('<'),
  le: comparison('<='),
  gt: comparison('>'),
  greaterthan: comparison('>'),
  ge: comparison('>='),
};
