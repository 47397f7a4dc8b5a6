import { DAY, HOUR, MINUTE, SECOND, WEEK } from '../../../contract/duration.ts';
import { modulo, type Span, type WallClock, wallClock } from '../wall-clock.ts';
import { CalendarError, type Component, type Property, readStamp } from './components.ts';
import type { CalendarEvent } from './events.ts';
import { type Recurrence, readRecurrence } from './recurrence.ts';

export interface Zones {
  /** For all-day events and times that name no zone. */
  local: WallClock;
  /** X-WR-TIMEZONE. Google writes times in UTC and means them to repeat on this clock. */
  declared: WallClock | undefined;
  named(tzid: string, property: Property): WallClock;
}

interface Moment {
  instant: number;
  wall: number;
  clock: WallClock;
  allDay: boolean;
}

/** Days follow the clock; the rest is elapsed time. */
interface Length {
  onClock: number;
  elapsed: number;
}

function readMoment(property: Property, zones: Zones, text = property.raw): Moment {
  const { wall, form } = readStamp(text, property);
  if (form === 'utc') {
    const clock = zones.declared ?? wallClock();
    return { instant: wall, wall: clock.wall(wall), clock, allDay: false };
  }
  const tzid = property.parameter('tzid');
  const clock = tzid ? zones.named(tzid, property) : zones.local;
  return { instant: clock.calendarInstant(wall), wall, clock, allDay: form === 'date' };
}

function readLength(text: string, { name, line }: Property): Length {
  const match = /^\+?P(?=.)(?:(\d{1,4})W)?(?:(\d{1,5})D)?(?:T(?:(\d{1,6})H)?(?:(\d{1,7})M)?(?:(\d{1,9})S)?)?$/i.exec(
    text,
  );
  if (!match) throw new CalendarError(line, `${name} is not a length such as PT8H or P1D`);
  const [weeks = 0, days = 0, hours = 0, minutes = 0, seconds = 0] = match.slice(1).map((part) => Number(part ?? 0));
  return { onClock: weeks * WEEK + days * DAY, elapsed: hours * HOUR + minutes * MINUTE + seconds * SECOND };
}

const midnight = (wall: number): number => wall - modulo(wall, DAY);

/** One VEVENT and all its repeats. */
export class Series {
  readonly line: number;
  readonly uid: string;
  readonly sequence: number;
  readonly cancelled: boolean;
  /** The occurrence of another VEVENT that this one stands in for. */
  readonly replaces: Moment | undefined;
  readonly start: Moment;
  private readonly text: Omit<CalendarEvent, keyof Span>;
  private readonly length: Length;
  private readonly rules: Recurrence[];
  /** The first occurrence and the RDATEs. */
  private readonly fixed: Span[];
  private readonly dropped = { instants: new Set<number>(), days: new Set<number>() };

  constructor(event: Component, zones: Zones) {
    const text = (name: string): string => event.first(name)?.text.slice(0, 1000) ?? '';
    this.line = event.line;
    this.uid = text('UID') || `line-${event.line}`;
    this.sequence = Number(event.first('SEQUENCE')?.raw) || 0;
    this.cancelled = event.first('STATUS')?.raw.toUpperCase() === 'CANCELLED';
    const attendees = event.all('ATTENDEE').map((attendee) => attendee.raw);
    this.text = { uid: this.uid, summary: text('SUMMARY'), description: text('DESCRIPTION'), attendees };

    const replaces = event.first('RECURRENCE-ID');
    if (replaces?.parameter('range')) {
      throw new CalendarError(replaces.line, 'RANGE is not supported; end the series and begin another');
    }
    this.replaces = replaces && readMoment(replaces, zones);
    const start = readMoment(event.first('DTSTART') ?? replaces ?? event.required('DTSTART'), zones);
    this.start = start;

    const [ends, duration] = [event.first('DTEND'), event.first('DURATION')];
    const end = ends && readMoment(ends, zones);
    if (end && end.instant < start.instant) throw new CalendarError(ends.line, 'the event ends before it starts');
    // Both ends keep their time on the clock, so back-to-back shifts still meet on the night it changes.
    const endWall = end && (end.clock === start.clock ? end.wall : start.clock.wall(end.instant));
    this.length = duration
      ? readLength(duration.raw, duration)
      : { onClock: Math.max((endWall ?? start.wall) - start.wall, start.allDay ? DAY : 0), elapsed: 0 };
    const first = this.spanAt(start.wall, start.instant);
    this.fixed = [end && !start.allDay ? { start: start.instant, end: end.instant } : first];

    this.rules = replaces ? [] : event.all('RRULE').map((rule) => readRecurrence(rule, start.wall, start.clock));
    for (const list of event.all('RDATE')) {
      for (const item of list.raw.split(',')) this.fixed.push(this.extraDate(item, list, zones));
    }
    for (const list of event.all('EXDATE')) {
      for (const item of list.raw.split(',')) this.drop(readMoment(list, zones, item));
    }
  }

  /** Outlook names an all-day occurrence by its midnight, and some programs name a timed one by its date. */
  drop({ instant, wall, allDay }: Moment): void {
    if (allDay || (this.start.allDay && wall === midnight(wall))) this.dropped.days.add(midnight(wall));
    else this.dropped.instants.add(instant);
  }

  events(range: Span): CalendarEvent[] {
    const touches = ({ start, end }: Span): boolean => start < end && start < range.end && end > range.start;
    const spans = this.fixed.filter(touches);
    const earliest = range.start - this.length.onClock - this.length.elapsed - DAY;
    for (const rule of this.rules) {
      for (const wall of rule(earliest, range.end + DAY)) {
        const span = this.spanAt(wall);
        if (wall !== this.start.wall && touches(span)) spans.push(span);
      }
    }
    const seen = new Set<number>();
    const { instants, days } = this.dropped;
    return spans
      .filter(({ start }) => !instants.has(start) && !days.has(midnight(this.start.clock.wall(start))))
      .filter(({ start }) => !seen.has(start) && seen.add(start))
      .map((span) => ({ ...span, ...this.text }));
  }

  private spanAt(wall: number, start = this.start.clock.calendarInstant(wall)): Span {
    const { onClock, elapsed } = this.length;
    return { start, end: (onClock ? this.start.clock.calendarInstant(wall + onClock) : start) + elapsed };
  }

  private extraDate(item: string, list: Property, zones: Zones): Span {
    const [from, to] = item.split('/');
    const { instant, wall, allDay } = readMoment(list, zones, from);
    if (allDay) return this.spanAt(wall + modulo(this.start.wall, DAY));
    if (to === undefined) return this.spanAt(this.start.clock.wall(instant), instant);
    if (!/^\+?P/i.test(to)) return { start: instant, end: readMoment(list, zones, to).instant };
    const { onClock, elapsed } = readLength(to, list);
    return { start: instant, end: instant + onClock + elapsed };
  }
}
