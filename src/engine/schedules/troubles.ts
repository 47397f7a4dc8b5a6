import { DAY, MINUTE } from '../../contract/duration.ts';
import type { CalendarStatus } from '../../contract/schedules/index.ts';
import { describeSources } from '../../contract/schedules/shifts.ts';
import { counted } from '../../contract/text.ts';
import type { OnCall } from './on-call.ts';
import { uncovered } from './periods.ts';
import type { UnknownName } from './resolver.ts';
import { formatMoment, formatSpan, type Span } from './wall-clock.ts';

export const AHEAD = 30 * DAY;
/** One failed fetch is weather. */
const CALENDAR_GRACE = 30 * MINUTE;

/** Something wrong with a schedule. */
export interface Trouble {
  kind: string;
  title: string;
  message: string;
  /** Changes when the trouble does, and not merely as time passes. */
  mark: string;
  /** It is shown at once, but raises no alert before this. */
  alertAt?: number;
}

/** Gaps and unknown names in the next 30 days. */
export function troublesAhead(who: OnCall, schedule: string, now: number): Trouble[] {
  const plan = who.roster.plan(schedule);
  if (!plan) return [];
  const zone = who.zone(schedule);
  const ahead = { start: now, end: now + AHEAD };
  const { periods, unknown } = who.resolve(schedule, ahead);
  const troubles: Trouble[] = [];

  // Until a calendar has been read, its schedule only looks empty.
  const unread = plan.config.calendar && !plan.calendars?.calendar;
  const gaps = uncovered(ahead, periods).filter(({ start, end }) => end - start >= MINUTE);
  const [gap] = gaps;
  if (gap && !plan.config.allow_gaps && !unread) {
    const more = gaps.length > 1 ? `, and ${counted(gaps.length - 1, 'more time')} in the next 30 days` : '';
    troubles.push({
      kind: 'gaps',
      title: `Schedule ${schedule} has ${gaps.length > 1 ? 'gaps' : 'a gap'}`,
      message: `Nobody is on call for ${schedule} ${describeGap(gap, ahead, zone)}${more}. Add cover, or set allow_gaps: true.`,
      mark: gap.end < ahead.end ? `until ${gap.end}` : 'open',
    });
  }

  const firsts = new Map<string, UnknownName>();
  for (const each of unknown.toSorted((a, b) => b.start - a.start)) firsts.set(each.name, each);
  if (firsts.size > 0) {
    const soonest = [...firsts.values()].sort((a, b) => a.start - b.start);
    const lines = soonest.slice(0, 5).map(({ name, start, source }) => {
      const when = start <= now ? 'now' : `${formatMoment(start, zone)} (${zone})`;
      return `"${name}" is due on call ${when} through ${describeSources([source])}, but is no user who can be paged.`;
    });
    if (soonest.length > 5) lines.push(`So are ${soonest.length - 5} more.`);
    troubles.push({
      kind: 'names',
      title: `Schedule ${schedule} names someone who cannot be paged`,
      message: lines.join(' '),
      mark: [...firsts.keys()].sort().join('\n'),
    });
  }
  return troubles;
}

function describeGap(gap: Span, ahead: Span, zone: string): string {
  const [begun, open] = [gap.start === ahead.start, gap.end === ahead.end];
  if (begun && open) return 'now, or in the next 30 days';
  if (begun) return `from now to ${formatMoment(gap.end, zone)} (${zone})`;
  return open ? `from ${formatMoment(gap.start, zone)} (${zone})` : formatSpan(gap, zone);
}

export function calendarTroubles(schedule: string, calendars: CalendarStatus[], zone: string): Trouble[] {
  return calendars.flatMap(({ slot, source, good_at, error }) => {
    if (error === null) return [];
    const title = `The ${slot.replace('_', ' ')} of schedule ${schedule} cannot be read`;
    const good = good_at === null ? undefined : Date.parse(good_at);
    const serving =
      good === undefined
        ? 'It has never been read.'
        : `The copy of ${formatMoment(good, zone)} (${zone}) still serves.`;
    const message = `${title} from ${source}: ${error}. ${serving}`;
    return [{ kind: slot, title, message, mark: 'failing', alertAt: good === undefined ? 0 : good + CALENDAR_GRACE }];
  });
}
