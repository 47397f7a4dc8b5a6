import { fail, joined, repeat, spend } from '../budget.ts';
import { DateTime } from './datetime.ts';
import { big, exponent, fixed, floatText, isNegative, needNumber, scientific, truncated } from './numbers.ts';
import { ascii, repr, str } from './print.ts';
import {
  characters,
  isInt,
  isMapping,
  isTuple,
  type Keywords,
  lookUp,
  needInt,
  numberOf,
  stringOf,
  substring,
  typeName,
  Undefined,
  type Value,
  wrongType,
} from './values.ts';

interface Spec {
  fill: string;
  align: string;
  sign: string;
  alternate: boolean;
  width: number;
  grouping?: string | undefined;
  precision?: number | undefined;
  type: string;
}

const RADIX: Record<string, number> = { b: 2, o: 8, x: 16, X: 16, d: 10, n: 10 };
const CONVERSIONS: Record<string, (value: Value) => string> = { s: str, r: repr, a: ascii };

function pad(body: string, { fill, align, width }: Spec, sign = ''): string {
  const room = width === 0 ? 0 : width - characters(body).length - sign.length;
  if (align === '=') return sign + repeat(fill, room) + body;
  const before = align === '<' ? 0 : align === '^' ? Math.floor(room / 2) : room;
  return repeat(fill, before) + sign + body + repeat(fill, room - before);
}

function floatDigits(value: number, { type, precision, alternate }: Spec): string {
  const kind = type.toLowerCase();
  const pointed = (digits: string): string => (alternate && !digits.includes('.') ? `${digits}.` : digits);
  if (kind === '%') return `${floatDigits(value * 100, { type: 'f', precision, alternate } as Spec)}%`;
  if (!Number.isFinite(value)) return floatText(value);
  if (kind === '' && precision === undefined) return floatText(value).replace(/^[^e]+/, pointed);
  if (kind === 'f') return pointed(fixed(value, precision ?? 6));
  if (kind === 'e') {
    const [mantissa, power] = scientific(value, precision ?? 6);
    return pointed(mantissa) + exponent(power);
  }
  const significant = Math.max(precision ?? 6, 1);
  const [mantissa, power] = scientific(value, significant - 1);
  const trimmed = (digits: string): string =>
    alternate || !digits.includes('.') ? pointed(digits) : digits.replace(/\.?0*$/, '');
  if (power < -4 || power >= significant - (kind === '' ? 1 : 0)) return trimmed(mantissa) + exponent(power);
  const digits = trimmed(fixed(value, significant - 1 - power));
  return kind === '' && !digits.includes('.') ? `${digits}.0` : digits;
}

function grouped(whole: string, separator: string, size: number, width: number): string {
  spend(Math.max(width, whole.length));
  const digits = whole.padStart(width - Math.floor((width - 1) / (size + 1)), '0');
  const groups: string[] = [];
  for (let end = digits.length; end > 0; end -= size) groups.push(digits.slice(Math.max(0, end - size), end));
  return groups.reverse().join(separator);
}

function formatNumber(value: number | bigint, spec: Spec): string {
  const negative = typeof value === 'bigint' ? value < 0n : isNegative(value);
  const radix = typeof value === 'bigint' ? (RADIX[spec.type] ?? 10) : 10;
  const prefix = spec.alternate && radix !== 10 ? `0${spec.type}` : '';
  const sign = (negative ? '-' : spec.sign === '-' ? '' : spec.sign) + prefix;
  let body =
    typeof value === 'bigint' ? (negative ? -value : value).toString(radix) : floatDigits(Math.abs(value), spec);
  if (typeof value === 'bigint') body = repeat('0', (spec.precision ?? 0) - body.length) + body;
  const whole = radix === 10 ? /^\d*/.exec(body)?.[0] : body;
  if (spec.grouping && whole) {
    const rest = body.slice(whole.length);
    const width = spec.fill === '0' && spec.align === '=' ? spec.width - sign.length - rest.length : 0;
    body = grouped(whole, spec.grouping, radix === 10 ? 3 : 4, width) + rest;
  }
  return pad(/[A-Z]/.test(spec.type) ? body.toUpperCase() : body, spec, sign);
}

function character(value: Value): string {
  const code = needInt(value);
  return code >= 0 && code <= 0x10ffff ? String.fromCodePoint(code) : fail(`there is no character ${code}`);
}

function percentField(value: Value, spec: Spec): string {
  const { type } = spec;
  const convert = CONVERSIONS[type];
  const asText = { ...spec, fill: ' ', align: spec.align === '<' ? '<' : '>' };
  if (convert) return pad(substring(convert(value), 0, spec.precision), asText);
  if (type === 'c') {
    const text = stringOf(value) ?? character(value);
    return characters(text).length === 1 ? pad(text, asText) : fail('%c needs one character');
  }
  if (/[diu]/.test(type)) return formatNumber(truncated(value), spec);
  if (/[oxX]/.test(type)) return formatNumber(isInt(value) ? big(value) : wrongType('an integer', value), spec);
  if (/[eEfFgG]/.test(type)) return formatNumber(needNumber(value), spec);
  return fail(`"%${type}" is not a format; write "%%" for a percent sign`);
}

/** Python's `text % values`. */
export function percentFormat(text: string, values: Value): string {
  const queue = isTuple(values) ? values.items : [values];
  let used = 0;
  const next = (): Value => (used < queue.length ? (queue[used++] ?? null) : fail('too few values for the format'));
  const field = /%(?:\(([^()]*)\))?([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?[hlL]?(.?)/gs;
  const result = text.replace(field, (all, key, flags: string, width, precision, type) => {
    spend(5);
    if (all === '%%') return '%';
    const size = width === '*' ? needInt(next()) : Number(width);
    const left = flags.includes('-') || size < 0;
    const zeros = flags.includes('0') && !left;
    const spec: Spec = {
      fill: zeros ? '0' : ' ',
      align: left ? '<' : zeros ? '=' : '>',
      sign: flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '',
      alternate: flags.includes('#'),
      width: Math.abs(size),
      precision: precision === '*' ? Math.max(0, needInt(next())) : precision === undefined ? undefined : +precision,
      type,
    };
    if (key === undefined) return percentField(next(), spec);
    const value = isMapping(values) ? lookUp(values, key) : wrongType('a dict for the format', values);
    used = queue.length;
    return percentField(value === undefined ? fail(`the format needs the key "${key}"`) : value, spec);
  });
  const keyed = isMapping(values) || Array.isArray(values) || values instanceof Undefined;
  return used < queue.length && !keyed ? fail('too many values for the format') : result;
}

const SPEC = /^(?:(.)?([<>=^]))?([-+ ])?(#)?(0)?(\d*)([,_])?(?:\.(\d+))?([a-zA-Z%]?)$/su;

/** Python's `format(value, spec)`. */
function formatValue(value: Value, source: string): string {
  if (source === '') return str(value);
  if (value instanceof DateTime) return value.strftime(source);
  const refuse = (): never => fail(`"${source}" is not a format for a ${typeName(value)}`);
  const [, fill, align, sign = '', alternate, zero, width, grouping, places, type = ''] = SPEC.exec(source) ?? refuse();
  const text = stringOf(value);
  const spec: Spec = {
    fill: fill ?? (zero ? '0' : ' '),
    align: align ?? (text !== undefined ? '<' : zero ? '=' : '>'),
    sign,
    alternate: alternate !== undefined,
    width: Number(width),
    grouping,
    precision: places === undefined ? undefined : Number(places),
    type,
  };
  if (text !== undefined) {
    if (sign || alternate || grouping || align === '=' || !/^s?$/.test(type)) refuse();
    return pad(substring(text, 0, spec.precision), spec);
  }
  if (numberOf(value) === undefined || (grouping && /[cn]/.test(type))) refuse();
  if (isInt(value) && /^[bcdnoxX]?$/.test(type)) {
    if (places !== undefined || (grouping === ',' && /[boxX]/.test(type))) refuse();
    if (type === 'c') return sign || alternate ? refuse() : pad(character(value), spec);
    return formatNumber(big(value), spec);
  }
  return /^[eEfFgGn%]?$/.test(type) ? formatNumber(needNumber(value), spec) : refuse();
}

/** Python's `str.format`. `step` follows one `.name` or `[key]` of a field. */
export function braceFormat(
  text: string,
  args: readonly Value[],
  keywords: Keywords,
  step: (value: Value, key: string | number, isAttribute: boolean) => Value,
): string {
  let automatic = 0;
  let numbered = false;
  const resolve = (field: string): Value => {
    const [, head = '', path = ''] = /^([^.[]*)(.*)$/s.exec(field) ?? [];
    numbered ||= /^\d+$/.test(head);
    let value = /^\d*$/.test(head) ? args[head === '' ? automatic++ : Number(head)] : keywords.get(head);
    if (numbered && automatic > 0) fail('a format cannot mix {} with numbered fields');
    if (value === undefined) fail(`no value for {${field}} in the format`);
    for (const [, name, key] of path.matchAll(/\.([^.[]+)|\[([^[\]]+)\]|./gs)) {
      const part = name ?? key ?? fail(`bad field {${field}} in the format`);
      value = step(value, key !== undefined && /^\d+$/.test(key) ? Number(key) : part, name !== undefined);
    }
    return value;
  };
  const expand = (source: string): string => {
    const parts = source.match(/[^{}]+|\{\{|\}\}|\{[^{}]*(?:\{[^{}]*\}[^{}]*){0,4}\}|[{}]/g) ?? [];
    return joined(
      parts.map((part) => {
        spend(5);
        if (part === '{{' || part === '}}') return part.slice(1);
        if (part === '{' || part === '}') fail(`a single "${part}" in the format; double it to print it`);
        if (!part.startsWith('{')) return part;
        const [, field = '', conversion, spec = ''] =
          /^\{([^!:]*)(?:!([rsa]))?(?::(.*))?\}$/s.exec(part) ?? fail(`bad field ${part} in the format`);
        const value = resolve(field);
        return formatValue(CONVERSIONS[conversion ?? '']?.(value) ?? value, expand(spec));
      }),
    );
  };
  return expand(text);
}
