import { IANAZone } from 'luxon';
import { fail, spend } from '../budget.ts';
import {
  type Civil,
  DAY,
  EPOCH,
  fixedZone,
  isoWeek,
  offsetText,
  padded,
  SECOND,
  strftime,
  toCivil,
  toMicros,
  weekday,
  type Zone,
} from './calendar.ts';
import { floorDivide } from './numbers.ts';
import { type Builtins, bind, own, takes } from './signature.ts';
import { float, needInt, needText, PyObject, tuple, type Value, wrongType } from './values.ts';

export class TimeDelta extends PyObject {
  readonly type = 'timedelta';
  readonly #parts: { days: number; seconds: number; microseconds: number };

  constructor(readonly micros: bigint) {
    super();
    const days = floorDivide(micros, DAY);
    if (Math.abs(Number(days)) > 999_999_999) fail('the duration is out of range');
    const rest = micros - days * DAY;
    this.#parts = { days: Number(days), seconds: Number(rest / SECOND), microseconds: Number(rest % SECOND) };
  }
  override rank(): bigint {
    return this.micros;
  }
  override attribute(name: string): Value | undefined {
    return own(this.#parts, name) ?? bind(DELTA_METHODS, this, name);
  }
  override str(): string {
    const { days, seconds, microseconds } = this.#parts;
    const clock = `${Math.floor(seconds / 3600)}:${padded(Math.floor(seconds / 60) % 60)}:${padded(seconds % 60)}`;
    const fraction = microseconds ? `.${padded(microseconds, 6)}` : '';
    return `${days ? `${days} day${Math.abs(days) === 1 ? '' : 's'}, ` : ''}${clock}${fraction}`;
  }
  override repr(): string {
    const parts = Object.entries(this.#parts).filter(([, value]) => value !== 0);
    return `datetime.timedelta(${parts.map((part) => part.join('=')).join(', ') || 0})`;
  }
}

const DELTA_METHODS: Builtins<TimeDelta> = { total_seconds: takes('', (delta) => float(Number(delta.micros) / 1e6)) };

class TimeZone extends PyObject {
  readonly type = 'timezone';
  constructor(readonly zone: Zone) {
    super();
  }
  override str(): string {
    return this.zone.name;
  }
}

const needZone = (value: Value): Zone => (value instanceof TimeZone ? value.zone : wrongType('a tzinfo', value));

const DATE_FIELDS = ['year', 'month', 'day'] as const;
const TIME_FIELDS = ['hour', 'minute', 'second', 'microsecond'] as const;
const FIELDS = { date: DATE_FIELDS, time: TIME_FIELDS, datetime: [...DATE_FIELDS, ...TIME_FIELDS] };

/** A datetime, or only its date or its time. One without a zone counts as UTC. */
export class DateTime extends PyObject {
  readonly civil: Civil;

  constructor(
    /** Microseconds since 1970 on the wall clock. */
    readonly wall: bigint,
    readonly zone: Zone | null,
    readonly type: keyof typeof FIELDS = 'datetime',
  ) {
    super();
    spend(10);
    this.civil = toCivil(wall);
  }
  override rank(): bigint {
    return this.wall - BigInt(this.zone?.offset ?? 0) * SECOND;
  }
  override attribute(name: string): Value | undefined {
    if ((FIELDS[this.type] as readonly string[]).includes(name)) return this.civil[name as keyof Civil];
    return name === 'tzinfo' ? this.zone && new TimeZone(this.zone) : bind(METHODS, this, name);
  }
  override str(): string {
    return this.iso(' ', 'auto');
  }
  override repr(): string {
    const fields = FIELDS[this.type].map((field) => this.civil[field]);
    for (let spare = this.type === 'date' ? 0 : 2; spare > 0 && fields.at(-1) === 0; spare--) fields.pop();
    const offset = this.zone?.offset;
    const zone = offset ? `(${new TimeDelta(BigInt(offset) * SECOND).repr()})` : '.utc';
    return `datetime.${this.type}(${fields.join(', ')}${this.zone ? `, tzinfo=datetime.timezone${zone}` : ''})`;
  }
  iso(separator: string, precision: string): string {
    const date = padded(this.civil.year, 4) + this.strftime('-%m-%d');
    const auto = this.civil.microsecond ? 15 : 8;
    const lengths = { auto, hours: 2, minutes: 5, seconds: 8, milliseconds: 12, microseconds: 15 };
    const length = own(lengths, precision) ?? fail(`there is no timespec "${precision}"`);
    const time = this.strftime('%T.%f').slice(0, length) + (this.zone ? offsetText(this.zone.offset, ':') : '');
    return { date, time, datetime: date + separator + time }[this.type];
  }
  strftime(format: string): string {
    return strftime(format, this.civil, this.zone);
  }
  plus(micros: bigint): DateTime {
    if (this.type === 'time') fail('cannot add to a time that has no date');
    return new DateTime(
      this.wall + (this.type === 'date' ? floorDivide(micros, DAY) * DAY : micros),
      this.zone,
      this.type,
    );
  }
  inZone(zone: Zone): DateTime {
    return new DateTime(this.rank() + BigInt(zone.offset) * SECOND, zone);
  }
}

const METHODS: Builtins<DateTime> = {
  strftime: takes('format', (time, format) => time.strftime(needText(format))),
  isoformat: takes('sep? timespec?', (time, sep = 'T', spec = 'auto') => time.iso(needText(sep), needText(spec))),
  ctime: takes('', (time) => time.strftime('%c')),
  timestamp: takes('', (time) => float(Number(time.rank()) / 1e6)),
  weekday: takes('', (time) => weekday(time.civil)),
  isoweekday: takes('', (time) => weekday(time.civil) + 1),
  isocalendar: takes('', (time) => tuple([...isoWeek(time.civil), weekday(time.civil) + 1])),
  toordinal: takes('', (time) => Number(floorDivide(time.wall, DAY)) + 719_163),
  date: takes('', (time) => new DateTime(floorDivide(time.wall, DAY) * DAY, null, 'date')),
  time: takes('', (time) => new DateTime(time.wall - floorDivide(time.wall, DAY) * DAY, null, 'time')),
  tzname: takes('', (time) => time.zone?.name ?? null),
  utcoffset: takes('', (time) => time.zone && new TimeDelta(BigInt(time.zone.offset) * SECOND)),
  astimezone: takes('tz?', (time, tz = null) => time.inZone(tz === null ? fixedZone(0) : needZone(tz))),
  replace: takes('year? month? day? hour? minute? second? microsecond? tzinfo?', (time, ...given) => {
    const civil = { ...EPOCH };
    for (const field of FIELDS[time.type]) {
      const value = given[FIELDS.datetime.indexOf(field)];
      civil[field] = value === undefined ? time.civil[field] : needInt(value);
    }
    const zone = given[7];
    return new DateTime(
      toMicros(civil),
      zone === undefined ? time.zone : zone === null ? null : needZone(zone),
      time.type,
    );
  }),
};

/** Each English locale knows only its own region's abbreviations. */
const LOCALES = ['en-US', 'en-GB', 'en-AU', 'en-IN', 'en-CA', 'en-ZA', 'en-SG'];
const zones = new Map<string, { rules: IANAZone; names: Map<number, string> }>();

/** An IANA zone as it stands at a time. */
export function zoneAt(name: string, time: DateTime): Zone {
  spend(200);
  const key = name.toLowerCase();
  if (key === 'utc') return fixedZone(0);
  let zone = zones.get(key);
  if (!zone) {
    if (!IANAZone.isValidZone(name)) fail(`there is no time zone "${name}"; use a name such as "Europe/Berlin"`);
    zone = { rules: IANAZone.create(key), names: new Map() };
    zones.set(key, zone);
  }
  const { rules, names } = zone;
  const at = Number(time.rank() / 1000n);
  const offset = Math.round(rules.offset(at) * 60);
  let abbreviation = names.get(offset);
  for (const locale of abbreviation ? [] : LOCALES) {
    abbreviation ??= rules.offsetName(at, { format: 'short', locale })?.match(/^[A-Z]+$/)?.[0];
  }
  abbreviation ??= offsetText(offset, '').replace(/00$/, '');
  names.set(offset, abbreviation);
  return { offset, name: abbreviation };
}
