import { type DateTime, Zone } from 'luxon';
import { didYouMean } from '../../contract/suggest.ts';
import { Duration } from './duration.ts';
import { checked, format, isTime, Named, timeAt, zoneOf } from './time.ts';
import { asDuration, asInt, asText, asTime, compare, print, typeOf } from './values.ts';

/** A method takes exactly the arguments that it declares after its receiver. */
type Methods<T> = Record<string, (receiver: T, ...args: unknown[]) => unknown>;

/** Go rounds times as spans since the year 1, which matters for a week: that year starts on a Monday. */
const YEAR_ONE = -62_135_596_800_000;

function snap(value: number, unit: number, round: (units: number) => number): number {
  return unit > 0 ? Math.sign(value) * round(Math.abs(value) / unit) * unit : value;
}

const snapTime = (time: DateTime, unit: unknown, round: (units: number) => number): DateTime =>
  timeAt(snap(time.toMillis() - YEAR_ONE, asDuration(unit).nanoseconds / 1e6, round) + YEAR_ONE, time.zone);

const TIME: Methods<DateTime> = {
  Year: (time) => time.year,
  Month: (time) => new Named('time.Month', time.month, format(time, 'January')),
  Day: (time) => time.day,
  Hour: (time) => time.hour,
  Minute: (time) => time.minute,
  Second: (time) => time.second,
  Nanosecond: (time) => time.millisecond * 1e6,
  Weekday: (time) => new Named('time.Weekday', time.weekday % 7, format(time, 'Monday')),
  YearDay: (time) => time.ordinal,
  Unix: (time) => time.toUnixInteger(),
  UnixMilli: (time) => time.toMillis(),
  UnixMicro: (time) => time.toMillis() * 1e3,
  UnixNano: (time) => time.toMillis() * 1e6,
  Format: (time, layout) => format(time, asText(layout)),
  String: (time) => format(time, '2006-01-02 15:04:05.999 -0700 MST'),
  In: (time, zone) => time.setZone(zoneOf(zone)),
  UTC: (time) => time.toUTC(),
  Local: (time) => time.toUTC(),
  Location: (time) => time.zone,
  IsDST: (time) => time.isInDST,
  IsZero: (time) => time.toMillis() === YEAR_ONE,
  Add: (time, span) => timeAt(time.toMillis() + asDuration(span).nanoseconds / 1e6, time.zone),
  // As in Go, a day past the end of a month runs into the next.
  AddDate: (time, years, months, days) =>
    checked(
      time.set({ day: 1 }).plus({ years: asInt(years), months: asInt(months), days: asInt(days) + time.day - 1 }),
    ),
  Sub: (time, other) => new Duration(compare(time, asTime(other)) * 1e6),
  Before: (time, other) => compare(time, other) < 0,
  After: (time, other) => compare(time, other) > 0,
  Equal: (time, other) => compare(time, other) === 0,
  Compare: (time, other) => Math.sign(compare(time, other)),
  Truncate: (time, unit) => snapTime(time, unit, Math.floor),
  Round: (time, unit) => snapTime(time, unit, Math.round),
};

const DURATION: Methods<Duration> = {
  Hours: (span) => span.nanoseconds / 3600e9,
  Minutes: (span) => span.nanoseconds / 60e9,
  Seconds: (span) => span.nanoseconds / 1e9,
  Milliseconds: (span) => Math.trunc(span.nanoseconds / 1e6),
  Microseconds: (span) => Math.trunc(span.nanoseconds / 1e3),
  Nanoseconds: (span) => span.nanoseconds,
  Abs: (span) => new Duration(Math.abs(span.nanoseconds)),
  Truncate: (span, unit) => new Duration(snap(span.nanoseconds, asDuration(unit).nanoseconds, Math.floor)),
  Round: (span, unit) => new Duration(snap(span.nanoseconds, asDuration(unit).nanoseconds, Math.round)),
  String: print,
};

function invoke<T>(methods: Methods<T>, receiver: T, name: string, args: unknown[]): unknown {
  const method = Object.hasOwn(methods, name) ? methods[name] : undefined;
  if (!method) throw new Error(`${typeOf(receiver)} has no such method${didYouMean(name, Object.keys(methods))}`);
  if (args.length !== method.length - 1) throw new Error(`takes ${method.length - 1} arguments, got ${args.length}`);
  return method(receiver, ...args);
}

/** The methods of Go's `time` package. */
export function callMethod(receiver: unknown, name: string, args: unknown[]): unknown {
  if (isTime(receiver)) return invoke(TIME, receiver, name, args);
  if (receiver instanceof Duration) return invoke(DURATION, receiver, name, args);
  return invoke(receiver instanceof Named || receiver instanceof Zone ? { String: print } : {}, receiver, name, args);
}
