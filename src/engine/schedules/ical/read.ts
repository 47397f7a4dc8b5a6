import { WEEK } from '../../../contract/duration.ts';
import { type Span, wallClock } from '../wall-clock.ts';
import { CalendarError, type Component, readComponents } from './components.ts';
import type { Calendar, CalendarEvent } from './events.ts';
import { Series, type Zones } from './series.ts';
import { clocksOf, knownClock } from './zones.ts';

const MOST_EVENTS = 50_000;
const MOST_RULES = 5000;
/** Occurrences are worked out a page of time at once, and kept: every page of a night asks for the same one. */
const PAGE = 8 * WEEK;
const MOST_PAGES = 32;

/** Reads iCalendar text, or throws a CalendarError. `zone` is for a file that declares none. */
export function readCalendar(text: string, zone: string | undefined): Calendar {
  const all = readComponents(text).flatMap((calendar) => seriesIn(calendar, zone));
  const pages = new Map<number, CalendarEvent[]>();
  const page = (number: number): CalendarEvent[] => {
    const known = pages.get(number);
    if (known) return known;
    const events = occurrences(all, { start: number * PAGE, end: (number + 1) * PAGE });
    if (pages.size >= MOST_PAGES) pages.clear();
    pages.set(number, events);
    return events;
  };
  return {
    events({ start, end }: Span): CalendarEvent[] {
      const found: CalendarEvent[] = [];
      const first = Math.floor(start / PAGE);
      for (let number = first; number * PAGE < end; number++) {
        for (const event of page(number)) {
          const onEarlierPage = number > first && event.start < number * PAGE;
          if (!onEarlierPage && event.start < end && event.end > start) found.push(event);
        }
      }
      return found;
    },
  };
}

function occurrences(all: readonly Series[], span: Span): CalendarEvent[] {
  const events: CalendarEvent[] = [];
  for (const series of all) {
    for (const event of series.events(span)) events.push(event);
    if (events.length > MOST_EVENTS) {
      throw new CalendarError(series.line, `a calendar may have at most ${MOST_EVENTS} shifts in eight weeks`);
    }
  }
  return events.sort((a, b) => a.start - b.start);
}

function seriesIn(calendar: Component, zone: string | undefined): Series[] {
  const declared = knownClock(calendar.first('X-WR-TIMEZONE')?.raw ?? '');
  const zones: Zones = { declared, local: declared ?? wallClock(zone), named: clocksOf(calendar) };
  const events = calendar.children.filter((child) => child.name === 'VEVENT');
  const excess = events[MOST_EVENTS];
  if (excess) throw new CalendarError(excess.line, `a calendar may hold at most ${MOST_EVENTS} events`);
  const rule = events.flatMap((event) => event.all('RRULE'))[MOST_RULES];
  if (rule) throw new CalendarError(rule.line, `a calendar may hold at most ${MOST_RULES} repeating events`);

  // Of two versions of one event the higher SEQUENCE stands, or else the later in the file.
  const versions = new Map<string, Series>();
  for (const event of events) {
    const series = new Series(event, zones);
    const key = `${series.replaces ? 'instead of' : 'from'} ${(series.replaces ?? series.start).instant} ${series.uid}`;
    if (series.sequence >= (versions.get(key)?.sequence ?? series.sequence)) versions.set(key, series);
  }
  const originals = new Map<string, Series[]>();
  for (const series of versions.values()) {
    if (series.replaces) continue;
    const namesakes = originals.get(series.uid) ?? [];
    namesakes.push(series);
    originals.set(series.uid, namesakes);
  }
  for (const { uid, replaces } of versions.values()) {
    if (replaces) for (const original of originals.get(uid) ?? []) original.drop(replaces);
  }
  return [...versions.values()].filter((series) => !series.cancelled);
}
