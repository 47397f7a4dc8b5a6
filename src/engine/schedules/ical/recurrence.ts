import { RRuleTemporal } from 'rrule-temporal';
import { DAY } from '../../../contract/duration.ts';
import { messageOf } from '../../../contract/errors.ts';
import { plainLine, shorten } from '../../../contract/text.ts';
import type { WallClock } from '../wall-clock.ts';
import { CalendarError, type Property, readStamp } from './components.ts';

/** The wall times at which a rule falls between two others, both included. */
export type Recurrence = (from: number, to: number) => number[];

const MOST_COUNTED = 10_000;

export function basicFormat(time: number): string {
  return new Date(time).toISOString().replace(/[-:]|\.\d+/g, '');
}

/** Expands an RRULE as if wall time were UTC. Given the zone, the library would drop a shift in a skipped hour. */
export function readRecurrence(property: Property, start: number, clock: WallClock): Recurrence {
  const refuse = (problem: string): CalendarError => new CalendarError(property.line, `RRULE ${problem}`);
  const parts = new Map<string, string>();
  for (const part of property.raw.toUpperCase().replace(/\s/g, '').split(';')) {
    const [key = '', value = ''] = part.split('=');
    if (key && !key.startsWith('X-')) parts.set(key, value);
  }
  const several = (key: string): boolean => parts.get(key)?.includes(',') ?? false;
  if (!/^(HOUR|DAI|WEEK|MONTH|YEAR)LY$/.test(parts.get('FREQ') ?? '') || several('BYMINUTE') || several('BYSECOND')) {
    throw refuse('needs a FREQ from HOURLY to YEARLY, and may repeat at most once an hour');
  }
  if (Number(parts.get('COUNT')) > MOST_COUNTED) throw refuse(`may have a COUNT of at most ${MOST_COUNTED}`);

  const until = parts.get('UNTIL');
  parts.delete('UNTIL');
  let last = Number.POSITIVE_INFINITY;
  if (until) {
    const { wall, form } = readStamp(until, property);
    last = form === 'utc' ? clock.wall(wall) : form === 'date' ? wall + DAY - 1 : wall;
  }
  const guarded = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      throw refuse(`cannot be followed: ${shorten(plainLine(messageOf(error)), 200)}`);
    }
  };
  const text = `DTSTART:${basicFormat(start)}\nRRULE:${[...parts].map((part) => part.join('=')).join(';')}`;
  const rule = guarded(() => new RRuleTemporal({ rruleString: text, tzid: 'UTC', maxIterations: 2 * MOST_COUNTED }));
  if (parts.has('COUNT')) {
    const all = guarded(() => rule.all()).map((time) => time.epochMilliseconds);
    return (from, to) => all.filter((wall) => wall >= from && wall <= Math.min(to, last));
  }
  return (from, to) => {
    const [earliest, latest] = [Math.max(from, start), Math.min(to, last)];
    if (earliest > latest) return [];
    const times = guarded(() => rule.between(new Date(earliest), new Date(latest), true));
    return times.map((time) => time.epochMilliseconds);
  };
}
