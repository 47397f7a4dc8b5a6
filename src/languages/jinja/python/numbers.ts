import { fail, LIMITS, overrun, spend } from '../budget.ts';
import { float, isInt, numberOf, type Value, wrongType } from './values.ts';

const TOO_LARGE = 10n ** BigInt(LIMITS.digits);

export function tooManyDigits(): never {
  return overrun(`an integer may have at most ${LIMITS.digits} digits`);
}

/** Ints are numbers while they are exact, and bigints beyond. */
export function int(value: bigint): number | bigint {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  spend(20);
  return value >= TOO_LARGE || value <= -TOO_LARGE ? tooManyDigits() : value;
}

/** A JSON int past 2^53 is read by its shortest digits, which are the ones that it prints. */
export const big = (value: number | bigint | boolean): bigint =>
  BigInt(typeof value === 'number' && !Number.isSafeInteger(value) ? String(value) : value);

export function needNumber(value: Value): number {
  const number = Number(numberOf(value) ?? wrongType('a number', value));
  return typeof value === 'bigint' && !Number.isFinite(number) ? fail('the integer is too large for a float') : number;
}

export function truncated(value: Value): bigint {
  if (isInt(value)) return big(value);
  const number = needNumber(value);
  return Number.isFinite(number) ? BigInt(Math.trunc(number)) : fail(`cannot make an integer of ${floatText(number)}`);
}

export const isNegative = (value: number): boolean => value < 0 || Object.is(value, -0);

export function floorDivide(a: bigint, b: bigint): bigint {
  if (b === 0n) fail('division by zero');
  return a / b - (a % b !== 0n && a < 0n !== b < 0n ? 1n : 0n);
}

export function divideHalfEven(a: bigint, b: bigint): bigint {
  if (b < 0n) return divideHalfEven(-a, -b);
  const quotient = floorDivide(a, b);
  const twice = (a - quotient * b) * 2n;
  return twice > b || (twice === b && quotient % 2n !== 0n) ? quotient + 1n : quotient;
}

/** The exact value of a finite float, as numerator and denominator. */
export function ratio(value: number): [bigint, bigint] {
  let [whole, shift] = [value, 0];
  for (; !Number.isInteger(whole); shift++) whole *= 2;
  spend(10 + shift / 8);
  return [BigInt(whole), 1n << BigInt(shift)];
}

/** `value` times 10^digits, rounded half to even. `toFixed` would round halves up. */
function scaled(value: number, digits: number): bigint {
  if (digits > LIMITS.digits) tooManyDigits();
  spend(Math.abs(digits));
  const [top, bottom] = ratio(value);
  const scale = 10n ** BigInt(Math.abs(digits));
  return digits < 0 ? divideHalfEven(top, bottom * scale) : divideHalfEven(top * scale, bottom);
}

export function round(value: Value, digits: number): Value {
  if (isInt(value)) {
    const scale = 10n ** BigInt(Math.min(Math.max(-digits, 0), LIMITS.digits + 1));
    return int(divideHalfEven(big(value), scale) * scale);
  }
  const number = needNumber(value);
  if (!Number.isFinite(number) || digits > 323) return value;
  const places = Math.max(digits, -310);
  return float(Number(`${isNegative(number) ? '-' : ''}${scaled(Math.abs(number), places)}e${-places}`));
}

/** `%f` of a finite number that is not negative. */
export function fixed(value: number, places: number): string {
  const digits = String(scaled(value, places)).padStart(places + 1, '0');
  return places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
}

/** `%e` of a finite number that is not negative: the mantissa and the power of ten. */
export function scientific(value: number, places: number): [string, number] {
  let power = Number(value.toExponential(30).split('e')[1]);
  let digits = String(scaled(value, places - power)).padStart(places + 1, '0');
  if (digits.length > places + 1) [digits, power] = [digits.slice(0, -1), power + 1];
  return [places === 0 ? digits : `${digits[0]}.${digits.slice(1)}`, power];
}

export const exponent = (power: number): string =>
  `e${power < 0 ? '-' : '+'}${String(Math.abs(power)).padStart(2, '0')}`;

export function floatText(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value < 0 ? '-inf' : 'inf';
  const size = Math.abs(value);
  if (size >= 1e16 || (size < 1e-4 && size > 0)) {
    const [mantissa, power] = value.toExponential().split('e');
    return mantissa + exponent(Number(power));
  }
  return Number.isInteger(value) ? `${isNegative(value) ? '-' : ''}${size}.0` : String(value);
}

const withoutGrouping = (text: string): string =>
  text
    .trim()
    .replace(/(?<=\d)_(?=\d)/g, '')
    .toLowerCase();

/** Python's `float(text)`. */
export function readFloat(text: string): number | undefined {
  const clean = withoutGrouping(text);
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/.test(clean)) return Number(clean);
  if (/^[+-]?inf(inity)?$/.test(clean)) return clean.startsWith('-') ? -Infinity : Infinity;
  return /^[+-]?nan$/.test(clean) ? Number.NaN : undefined;
}

const PREFIXES: Record<string, number> = { '0b': 2, '0o': 8, '0x': 16 };

/** Python's `int(text, base)`; base 0 goes by the prefix. */
export function readInt(text: string, base = 10): number | bigint | undefined {
  if (base === 10 && /^[1-9]\d{0,14}$/.test(text)) return Number(text);
  if (text.length > LIMITS.digits) return undefined;
  const [, sign, body] = /^([+-]?)([\da-z]+(?:_[\da-z]+)*)$/.exec(text.trim().toLowerCase()) ?? [];
  if (body === undefined) return undefined;
  const prefixed = PREFIXES[body.slice(0, 2)];
  const radix = base === 0 ? (prefixed ?? 10) : base;
  const digits = body.slice(prefixed === radix ? 2 : 0).replaceAll('_', '');
  if (digits === '' || radix < 2 || radix > 36) return undefined;
  spend(digits.length);
  let value = 0n;
  for (const character of digits) {
    const digit = Number.parseInt(character, radix);
    if (Number.isNaN(digit)) return undefined;
    value = value * BigInt(radix) + BigInt(digit);
  }
  return int(sign === '-' ? -value : value);
}
