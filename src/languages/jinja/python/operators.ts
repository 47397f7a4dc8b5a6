import { fail, joined, repeat, spend } from '../budget.ts';
import { mismatch } from './compare.ts';
import { DateTime, TimeDelta } from './datetime.ts';
import { percentFormat } from './format.ts';
import { big, divideHalfEven, floorDivide, int, isNegative, needNumber, ratio, tooManyDigits } from './numbers.ts';
import { escapeHtml } from './print.ts';
import { float, isInt, isTuple, iterate, Marked, needText, numberOf, stringOf, tuple, type Value } from './values.ts';

type Operator = (a: Value, b: Value) => Value;

/** Ints stay exact; with a float on either side both are floats; `others` takes all that is not two numbers. */
function arithmetic(
  verb: string,
  ints: (a: bigint, b: bigint) => Value,
  floats: (a: number, b: number) => number,
  others: (a: Value, b: Value) => Value | undefined = () => undefined,
): Operator {
  return (a, b) => {
    if (isInt(a) && isInt(b)) return ints(big(a), big(b));
    if (numberOf(a) !== undefined && numberOf(b) !== undefined) return float(floats(needNumber(a), needNumber(b)));
    return others(a, b) ?? mismatch(verb, a, b);
  };
}

function addOthers(a: Value, b: Value): Value | undefined {
  const [left, right] = [stringOf(a), stringOf(b)];
  if (left !== undefined && right !== undefined) {
    const html = (a instanceof Marked && a.html) || (b instanceof Marked && b.html);
    return html ? new Marked(joined([escapeHtml(a).text, escapeHtml(b).text]), true) : joined([left, right]);
  }
  if (Array.isArray(a) && Array.isArray(b)) return [...iterate(a), ...iterate(b)];
  if (isTuple(a) && isTuple(b)) return tuple([...iterate(a), ...iterate(b)]);
  if (a instanceof TimeDelta && b instanceof TimeDelta) return new TimeDelta(a.micros + b.micros);
  if (a instanceof DateTime && b instanceof TimeDelta) return a.plus(b.micros);
  return a instanceof TimeDelta && b instanceof DateTime ? b.plus(a.micros) : undefined;
}

function subtractTimes(a: Value, b: Value): Value | undefined {
  if (a instanceof DateTime && b instanceof DateTime && a.type === b.type) return new TimeDelta(a.rank() - b.rank());
  if (a instanceof TimeDelta && b instanceof TimeDelta) return new TimeDelta(a.micros - b.micros);
  if (!(a instanceof DateTime && b instanceof TimeDelta)) return undefined;
  return a.plus(a.wall - a.plus(b.micros).wall);
}

function scaleDelta(delta: Value, factor: Value, divide: boolean): Value | undefined {
  if (!(delta instanceof TimeDelta) || !Number.isFinite(Number(numberOf(factor)))) return undefined;
  const [top, bottom] = ratio(needNumber(factor));
  return new TimeDelta(divideHalfEven(delta.micros * (divide ? bottom : top), divide ? top : bottom));
}

function repeated(value: Value, count: Value): Value | undefined {
  if (!isInt(count)) return scaleDelta(value, count, false);
  const times = Math.max(0, Math.min(Number(count), Number.MAX_SAFE_INTEGER));
  const text = stringOf(value);
  if (text !== undefined) return repeat(text, times);
  if (!Array.isArray(value) && !isTuple(value)) return scaleDelta(value, count, false);
  const items = iterate(value);
  spend(items.length * times);
  const all = Array.from({ length: items.length * times }, (_, index) => items[index % items.length] ?? null);
  return Array.isArray(value) ? all : tuple(all);
}

const divide = (a: number, b: number): number => (b === 0 ? fail('division by zero') : a / b);
const intModulo = (a: bigint, b: bigint): bigint => a - floorDivide(a, b) * b;

/** Long ints are divided before they are rounded to a float, or the result would be rounded twice. */
function intDivide(a: bigint, b: bigint): Value {
  const rough = divide(needNumber(a), needNumber(b));
  if (a === 0n || (Number.isSafeInteger(Number(a)) && Number.isSafeInteger(Number(b)))) return float(rough);
  const places = 60 + String(b).length;
  spend(places);
  return float(Number(`${(a * 10n ** BigInt(places)) / b}e-${places}`));
}

function modulo(a: number, b: number): number {
  if (b === 0) fail('division by zero');
  const rest = a % b;
  return rest === 0 ? (b < 0 ? -0 : 0) : rest < 0 !== b < 0 ? rest + b : rest;
}

function floatFloorDivide(a: number, b: number): number {
  const rest = a % b;
  const quotient = divide(a - rest, b) - (rest !== 0 && rest < 0 !== b < 0 ? 1 : 0);
  if (quotient === 0) return isNegative(a / b) ? -0 : 0;
  return Math.floor(quotient) + (quotient - Math.floor(quotient) > 0.5 ? 1 : 0);
}

function floatPower(a: number, b: number): number {
  if (a === 1) return 1;
  // V8's pow is off by one bit for some powers of ten.
  const power = a === 10 && Number.isSafeInteger(b) ? Number(`1e${b}`) : a ** b;
  const failed = Number.isFinite(a) && Number.isFinite(b) && !Number.isFinite(power);
  return failed ? fail('the power is too large, or not a real number') : power;
}

function intPower(a: bigint, b: bigint): Value {
  if (b < 0n) return float(floatPower(needNumber(a), needNumber(b)));
  if (a >= -1n && a <= 1n) return int(a ** (b === 0n ? 0n : 2n - (b % 2n)));
  return (a.toString(2).length - 1) * Number(b) > 20_000 ? tooManyDigits() : int(a ** b);
}

export const OPERATORS = {
  '+': arithmetic(
    'add',
    (a, b) => int(a + b),
    (a, b) => a + b,
    addOthers,
  ),
  '-': arithmetic(
    'subtract',
    (a, b) => int(a - b),
    (a, b) => a - b,
    subtractTimes,
  ),
  '*': arithmetic(
    'multiply',
    (a, b) => int(a * b),
    (a, b) => a * b,
    (a, b) => repeated(a, b) ?? repeated(b, a),
  ),
  '/': arithmetic('divide', intDivide, divide, (a, b) =>
    a instanceof TimeDelta && b instanceof TimeDelta
      ? float(divide(Number(a.micros), Number(b.micros)))
      : scaleDelta(a, b, true),
  ),
  '//': arithmetic(
    'divide',
    (a, b) => int(floorDivide(a, b)),
    floatFloorDivide,
    (a, b) => {
      if (!(a instanceof TimeDelta)) return undefined;
      if (b instanceof TimeDelta) return int(floorDivide(a.micros, b.micros));
      return isInt(b) ? new TimeDelta(floorDivide(a.micros, big(b))) : undefined;
    },
  ),
  '%': arithmetic(
    'take the remainder of',
    (a, b) => int(intModulo(a, b)),
    modulo,
    (a, b) => {
      if (stringOf(a) !== undefined) return percentFormat(needText(a), b);
      return a instanceof TimeDelta && b instanceof TimeDelta
        ? new TimeDelta(intModulo(a.micros, b.micros))
        : undefined;
    },
  ),
  '**': arithmetic('take the power of', intPower, floatPower),
} satisfies Record<string, Operator>;

export function signed(value: Value, sign: 1 | -1): Value {
  if (value instanceof TimeDelta) return new TimeDelta(value.micros * BigInt(sign));
  return isInt(value) ? int(big(value) * BigInt(sign)) : float(needNumber(value) * sign);
}
