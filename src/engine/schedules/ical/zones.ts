import { IANAZone } from 'luxon';
import { findIana } from 'windows-iana';
import { DAY, HOUR, MINUTE, SECOND } from '../../../contract/duration.ts';
import { plainLine, shorten } from '../../../contract/text.ts';
import { WallClock, wallClock } from '../wall-clock.ts';
import { CalendarError, type Component, type Property, readStamp } from './components.ts';
import { readRecurrence } from './recurrence.ts';

/** A zone by its IANA name, the same with a vendor's prefix, or the name Windows gives it. */
export function knownClock(name: string): WallClock | undefined {
  const parts = name.trim().slice(0, 200).split('/');
  const candidates = [...parts.map((_, index) => parts.slice(index).join('/')), ...findIana(name.trim(), '001')];
  const zone = candidates.find((candidate) => IANAZone.isValidZone(candidate));
  return zone === undefined ? undefined : wallClock(zone);
}

/** Finds the clock for each TZID. Known names come first, since a file's own rules are often years old. */
export function clocksOf(calendar: Component): (tzid: string, property: Property) => WallClock {
  const clocks = new Map<string, WallClock>();
  return (tzid, { line }) => {
    const cached = clocks.get(tzid);
    if (cached) return cached;
    const defined = calendar.children.find((child) => child.name === 'VTIMEZONE' && child.first('TZID')?.text === tzid);
    const clock = knownClock(tzid) ?? (defined && definedClock(defined));
    if (!clock) {
      const name = shorten(plainLine(tzid), 80);
      throw new CalendarError(line, `the time zone "${name}" is neither a known one nor defined by a VTIMEZONE`);
    }
    clocks.set(tzid, clock);
    return clock;
  };
}

function readOffset(property: Property): number {
  const [, sign, hours, minutes, seconds = 0] = /^([+-])(\d\d)(\d\d)(\d\d)?$/.exec(property.raw) ?? [];
  if (!sign || Number(hours) > 18) throw new CalendarError(property.line, `${property.name} is not such as +0100`);
  return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND);
}

const LAST_CHANGE = Date.UTC(2200, 0);

/** A zone that only the file knows, such as Outlook's "Customized Time Zone". */
function definedClock(zone: Component): WallClock {
  const changes: { at: number; from: number; to: number }[] = [];
  for (const observance of zone.children) {
    const [from, to] = [readOffset(observance.required('TZOFFSETFROM')), readOffset(observance.required('TZOFFSETTO'))];
    const begins = observance.required('DTSTART');
    const start = readStamp(begins.raw, begins).wall;
    const repeats = observance.all('RRULE').flatMap((rule) => {
      if (!/FREQ=YEARLY/i.test(rule.raw)) throw new CalendarError(rule.line, "a time zone's RRULE must be YEARLY");
      return readRecurrence(rule, start, new WallClock(() => from))(-366 * DAY, LAST_CHANGE);
    });
    const dates = observance.all('RDATE').flatMap((list) => list.raw.split(',').map((text) => readStamp(text, list)));
    for (const wall of [start, ...repeats, ...dates.map((date) => date.wall)]) {
      changes.push({ at: wall - from, from, to });
    }
  }
  const [first] = changes.sort((a, b) => a.at - b.at);
  if (!first) throw new CalendarError(zone.line, 'this VTIMEZONE has no STANDARD or DAYLIGHT part');
  return new WallClock((instant) => changes.findLast((change) => change.at <= instant)?.to ?? first.from);
}
