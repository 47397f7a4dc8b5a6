import { isUtf8 } from 'node:buffer';
import { attempt, fail } from '../budget.ts';
import { readJson, writeJson } from '../json.ts';
import { SECOND } from '../python/calendar.ts';
import { DateTime, TimeDelta, zoneAt } from '../python/datetime.ts';
import { needNumber, round, truncated } from '../python/numbers.ts';
import { type Builtin, type Builtins, takes } from '../python/signature.ts';
import { readIsoTime, strptime } from '../python/strptime.ts';
import { float, needText, type Value, verbatim } from '../python/values.ts';
import { REGEX_FILTERS } from './regex.ts';

export const TIME_FORMAT = '%H:%M / %d-%m-%Y';
const UNIT_SECONDS: Record<string, bigint> = { s: 1n, m: 60n, h: 3600n, d: 86_400n, w: 604_800n };

/** OnCall's filters give None for input that they cannot use. */
function lenient(signature: string, body: (value: Value, ...args: Value[]) => Value): Builtin {
  return takes(signature, (value, ...args) => attempt(() => body(value, ...args), null));
}

function decodeBase64(text: string): string {
  const [, digits = '', padding = ''] = /^([^=]*)(=*)/.exec(text.replace(/[^A-Za-z\d+/=]/g, '')) ?? [];
  const bytes = Buffer.from(digits, 'base64');
  const rest = digits.length % 4;
  const whole = rest === 0 || (rest > 1 && rest + padding.length >= 4);
  return whole && isUtf8(bytes) && !/\P{ASCII}/u.test(text)
    ? bytes.toString()
    : fail('the text is not base64 of UTF-8');
}

export const ONCALL_FILTERS: Builtins = {
  ...REGEX_FILTERS,
  b64decode: lenient('', (value) => decodeBase64(needText(value))),
  b64encode: lenient('', (value) => Buffer.from(needText(value)).toString('base64')),
  datetimeformat: lenient('format?', (value, format = TIME_FORMAT) =>
    value instanceof DateTime ? value.strftime(needText(format)) : null,
  ),
  datetimeformat_as_timezone: takes('format? tz?', (value, format = TIME_FORMAT, tz = 'UTC') =>
    value instanceof DateTime ? value.inZone(zoneAt(needText(tz), value)).strftime(needText(format)) : null,
  ),
  datetimeparse: lenient('format?', (value, format = TIME_FORMAT) => strptime(needText(value), needText(format))),
  iso8601_to_time: lenient('', (value) => readIsoTime(needText(value))),
  json_dumps: lenient('', (value) => verbatim(writeJson(value, {}))),
  parse_json: lenient('', (value) => readJson(needText(value))),
  timedeltaparse: lenient('', (value) => {
    const [, count, unit = ''] = /^([+-]?\d{1,18})([smhdw])$/.exec(needText(value)) ?? [];
    return count === undefined ? null : new TimeDelta(BigInt(count) * (UNIT_SECONDS[unit] ?? 0n) * SECOND);
  }),
  timestamp_to_datetime: lenient('', (value) => {
    const fraction = round(float((needNumber(value) % 1) * 1e6), 0);
    return new DateTime(truncated(value) * SECOND + truncated(fraction), null);
  }),
  tojson_pretty: lenient('', (value) =>
    verbatim(writeJson(value, { indent: '    ', sortKeys: true, keepUnicode: true })),
  ),
};
