import { deeper, fail, spend, spendText } from '../budget.ts';
import {
  entriesOf,
  isMapping,
  isTuple,
  itemsOf,
  iterate,
  lookUp,
  needText,
  numberOf,
  PyObject,
  Sequence,
  stringOf,
  typeName,
  Undefined,
  type Value,
} from './values.ts';

export function equals(a: Value, b: Value, depth = 0): boolean {
  const text = stringOf(a);
  if (text !== undefined) {
    spendText(text.length);
    return text === stringOf(b);
  }
  if (a === b) return true;
  const [x, y] = [numberOf(a), numberOf(b)];
  if (x !== undefined && y !== undefined) return x <= y && x >= y;
  if (typeName(a) !== typeName(b)) return false;
  if (isMapping(a) && isMapping(b)) {
    const entries = entriesOf(a);
    return (
      entries.length === entriesOf(b).length &&
      entries.every(([key, value]) => {
        const other = lookUp(b, key);
        return other !== undefined && equals(value, other, deeper(depth));
      })
    );
  }
  const [left, right] = [itemsOf(a), itemsOf(b)];
  if (left && right) {
    if (left.length !== right.length) return false;
    if (a instanceof Sequence && a.type.startsWith('dict_')) {
      return a.type !== 'dict_values' && left.every((item) => right.some((it) => equals(item, it, deeper(depth))));
    }
    return left.every((item, index) => equals(item, right[index] ?? null, deeper(depth)));
  }
  if (a instanceof PyObject && b instanceof PyObject && a.rank) return a.rank() === b.rank?.();
  return a instanceof Undefined;
}

const sign = <T>(a: T, b: T): number => (a < b ? -1 : a > b ? 1 : a >= b ? 0 : Number.NaN);

/** By code point; JavaScript's own order puts emoji before U+E000. */
function compareText(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  spendText(at);
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** Negative, zero or positive; NaN when a number is. Fails on values that Python cannot order. */
export function compare(a: Value, b: Value, depth = 0): number {
  const [x, y] = [numberOf(a), numberOf(b)];
  if (x !== undefined && y !== undefined) return sign(x, y);
  const [s, t] = [stringOf(a), stringOf(b)];
  if (s !== undefined && t !== undefined) return compareText(s, t);
  if ((Array.isArray(a) && Array.isArray(b)) || (isTuple(a) && isTuple(b))) {
    const [left, right] = [itemsOf(a) ?? [], itemsOf(b) ?? []];
    for (let index = 0; index < Math.min(left.length, right.length); index++) {
      const [p, q] = [left[index] ?? null, right[index] ?? null];
      if (!equals(p, q, deeper(depth))) return compare(p, q, depth + 1);
    }
    return left.length - right.length;
  }
  if (a instanceof PyObject && b instanceof PyObject && a.type === b.type && a.rank) return sign(a.rank(), b.rank?.());
  return mismatch('compare', a, b);
}

export function mismatch(action: string, a: Value, b: Value): never {
  for (const value of [a, b]) if (value instanceof Undefined) fail(value.reason);
  const mixed = [a, b].some((it) => stringOf(it) !== undefined) && [a, b].some((it) => numberOf(it) !== undefined);
  const hint = mixed ? '; convert one with the int, float or string filter' : '';
  return fail(`cannot ${action} ${typeName(a)} and ${typeName(b)}${hint}`);
}

export function contains(container: Value, item: Value): boolean {
  if (isMapping(container)) return lookUp(container, item) !== undefined;
  if (stringOf(container) !== undefined) return find(needText(container), needText(item)) >= 0;
  return iterate(container).some((candidate) => equals(candidate, item));
}

/** `indexOf`, whose worst case grows with both lengths. */
export function find(text: string, part: string, fromEnd = false): number {
  spendText((text.length * part.length) / 64);
  return fromEnd ? text.lastIndexOf(part) : text.indexOf(part);
}

/** Stable in both directions, as Python's sort is. */
export function sorted<T>(items: readonly T[], keyOf: (item: T) => Value, reverse = false): T[] {
  spend(items.length * Math.log2(items.length + 1));
  return items
    .map((item) => ({ item, key: keyOf(item) }))
    .sort((a, b) => (reverse ? compare(b.key, a.key) : compare(a.key, b.key)))
    .map(({ item }) => item);
}

export const COMPARISONS = {
  '==': (a, b) => equals(a, b),
  '!=': (a, b) => !equals(a, b),
  '<': (a, b) => compare(a, b) < 0,
  '<=': (a, b) => compare(a, b) <= 0,
  '>': (a, b) => compare(a, b) > 0,
  '>=': (a, b) => compare(a, b) >= 0,
  in: (a, b) => contains(b, a),
  'not in': (a, b) => !contains(b, a),
} satisfies Record<string, (a: Value, b: Value) => boolean>;
