import { fail } from '../budget.ts';
import { TimeDelta } from '../python/datetime.ts';
import {
  fixed,
  floatText,
  int,
  isNegative,
  needNumber,
  readFloat,
  readInt,
  round,
  truncated,
} from '../python/numbers.ts';
import { OPERATORS, signed } from '../python/operators.ts';
import { type Builtins, takes } from '../python/signature.ts';
import {
  float,
  isInt,
  needInt,
  needText,
  numberOf,
  stringOf,
  truthy,
  Undefined,
  type Value,
  wrongType,
} from '../python/values.ts';

function toFloat(value: Value): number | undefined {
  if (value instanceof Undefined) fail(value.reason);
  if (stringOf(value) !== undefined) return readFloat(needText(value));
  return numberOf(value) === undefined ? undefined : needNumber(value);
}

function fileSize(value: Value, binary: Value = false): string {
  const bytes = toFloat(value) ?? wrongType('a number', value);
  const base = truthy(binary) ? 1024 : 1000;
  if (bytes < base) return bytes === 1 ? '1 Byte' : `${truncated(bytes)} Bytes`;
  let power = 1;
  while (power < 8 && !(bytes < base ** (power + 1))) power++;
  const prefix = 'KMGTPEZY'.charAt(power - 1);
  const size = Number.isFinite(bytes) ? fixed((base * bytes) / base ** (power + 1), 1) : floatText(bytes);
  return `${size} ${base === 1024 ? `${prefix}i` : prefix.replace('K', 'k')}B`;
}

export const NUMBER_FILTERS: Builtins = {
  abs: takes('', (value) => {
    const size = value instanceof TimeDelta ? value.micros : (numberOf(value) ?? wrongType('a number', value));
    return signed(value, isNegative(Number(size)) ? -1 : 1);
  }),
  filesizeformat: takes('binary?', fileSize),
  float: takes('default?', (value, fallback = float(0)) => {
    const number = toFloat(value);
    return number === undefined ? fallback : float(number);
  }),
  int: takes('default? base?', (value, fallback = 0, base = 10) => {
    if (isInt(value)) return int(truncated(value));
    const exact = stringOf(value) !== undefined && isInt(base) ? readInt(needText(value), Number(base)) : undefined;
    if (exact !== undefined) return exact;
    const number = toFloat(value);
    return number !== undefined && Number.isFinite(number) ? int(truncated(float(number))) : fallback;
  }),
  round: takes('precision? method?', (value, precision = 0, method = 'common') => {
    if (method === 'common')
      return precision === null ? int(truncated(round(value, 0))) : round(value, needInt(precision));
    if (method !== 'ceil' && method !== 'floor') fail('round takes the method "common", "ceil" or "floor"');
    const scale = OPERATORS['**'](10, precision);
    const whole = truncated(float(Math[method](needNumber(OPERATORS['*'](value, scale)))));
    return OPERATORS['/'](whole, scale);
  }),
};
