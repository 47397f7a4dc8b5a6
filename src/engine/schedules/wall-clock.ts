import { DateTime, IANAZone } from 'luxon';
import { DAY, MINUTE, SECOND } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { parseWallTime, WALL_TIME_HELP, type WrittenTime } from '../../contract/schedules/time.ts';

// A wall time is a clock's reading as milliseconds since 1970 on that clock. Every day on it is 24 hours long,
// so turns are plain arithmetic, and a zone is applied only to the results.

/** From `start` up to, but not including, `end`. */
export interface Span {
  start: number;
  end: number;
}

/** A Monday 00:00. */
export const MONDAY = 4 * DAY;

export function modulo(value: number, size: number): number {
  return ((value % size) + size) % size;
}

/** 0 is Monday. */
export function weekdayOf(wall: number): number {
  return modulo(Math.floor((wall - MONDAY) / DAY), 7);
}

const MOST_CACHED_DAYS = 20_000;

export class WallClock {
  private readonly offsets = new Map<number, number>();
  private readonly changes = new Map<number, number>();

  constructor(private readonly lookUp: (instant: number) => number) {}

  wall(instant: number): number {
    return instant + this.offset(instant);
  }

  /**
   * The first instant at which the clock has reached `wall`: a skipped time comes when the clock jumps, a repeated
   * one the first time round. Later never gives earlier, so turns that meet on the clock meet in fact.
   */
  instant(wall: number): number {
    const found = this.calendarInstant(wall);
    if (this.wall(found) === wall) return found;
    const day = Math.floor(found / DAY);
    const changesToday = this.dayOffset(day) !== this.dayOffset(day + 1) && this.change(day) <= found;
    return this.change(changesToday ? day : day - 1);
  }

  /** As RFC 5545 reads `wall`: a skipped 02:30 is 03:30. */
  calendarInstant(wall: number): number {
    const [before, after] = [this.offset(wall - DAY), this.offset(wall + DAY)];
    if (before === after || this.offset(wall - before) === before) return wall - before;
    return this.offset(wall - after) === after ? wall - after : wall - before;
  }

  /** The instant of a time as config writes it. */
  read(text: string): number {
    const { wall, offset } = written(text);
    return offset === undefined ? this.instant(wall) : wall - offset;
  }

  readWall(text: string): number {
    const { wall, offset } = written(text);
    return offset === undefined ? wall : this.wall(wall - offset);
  }

  /** Asking Intl is slow, so it is asked once a day, and no zone changes twice in one. */
  private offset(instant: number): number {
    const day = Math.floor(instant / DAY);
    const [first, last] = [this.dayOffset(day), this.dayOffset(day + 1)];
    return first === last || instant < this.change(day) ? first : last;
  }

  private dayOffset(day: number): number {
    let offset = this.offsets.get(day);
    if (offset === undefined) {
      if (this.offsets.size >= MOST_CACHED_DAYS) this.offsets.clear();
      offset = this.lookUp(day * DAY);
      this.offsets.set(day, offset);
    }
    return offset;
  }

  /** The first instant of the new offset, on a day that has one. */
  private change(day: number): number {
    const known = this.changes.get(day);
    if (known !== undefined) return known;
    let [low, high] = [day * DAY, (day + 1) * DAY];
    while (high - low > SECOND) {
      const middle = low + Math.floor((high - low) / SECOND / 2) * SECOND;
      if (this.lookUp(middle) === this.dayOffset(day)) low = middle;
      else high = middle;
    }
    this.changes.set(day, high);
    return high;
  }
}

function written(text: string): WrittenTime {
  const time = parseWallTime(text);
  if (!time) throw new Refusal('invalid', `"${text}" is not a time: ${WALL_TIME_HELP}.`);
  return time;
}

const clocks = new Map<string, WallClock>();

/** For a zone that a schema has already accepted. */
export function wallClock(zoneName = 'UTC'): WallClock {
  const key = zoneName.toLowerCase();
  let clock = clocks.get(key);
  if (!clock) {
    const zone = IANAZone.create(zoneName);
    if (!zone.isValid) throw new Refusal('invalid', `"${zoneName}" is not an IANA time zone, such as Europe/Berlin.`);
    clock = new WallClock(key === 'utc' ? () => 0 : (instant) => Math.round(zone.offset(instant) * MINUTE));
    clocks.set(key, clock);
  }
  return clock;
}

/** `Mon 5 Jan 09:00` */
export function formatMoment(instant: number, zone = 'UTC'): string {
  return DateTime.fromMillis(instant, { zone, locale: 'en-US' }).toFormat('ccc d LLL HH:mm');
}

/** `Mon 5 Jan 09:00-17:00 (Europe/Berlin)` */
export function formatSpan({ start, end }: Span, zone = 'UTC'): string {
  const [from, to] = [formatMoment(start, zone), formatMoment(end, zone)];
  const sameDay = end - start < 2 * DAY && from.slice(0, -5) === to.slice(0, -5);
  return `${from}${sameDay ? `-${to.slice(-5)}` : ` to ${to}`} (${zone})`;
}
