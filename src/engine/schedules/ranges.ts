import { DAY, MINUTE, millis, WEEK } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { HORIZON_DAYS } from '../../contract/schedules/index.ts';
import { parseSpokenTime } from '../../contract/schedules/time.ts';
import { formatMoment, modulo, type Span, wallClock, weekdayOf } from './wall-clock.ts';

/** Refuses a span that is backwards or too long. */
export function checkedSpan(span: Span, zone: string | undefined): Span {
  if (span.end <= span.start) {
    const [start, end] = [formatMoment(span.start, zone), formatMoment(span.end, zone)];
    throw new Refusal('invalid', `The end (${end}) must come after the start (${start}).`);
  }
  if (span.end - span.start > HORIZON_DAYS * DAY) {
    throw new Refusal('invalid', `A range may be at most ${HORIZON_DAYS} days long; split it in parts.`);
  }
  return span;
}

/** A time that names no date is the next such time from `after` on. */
export function askedInstant(text: string, zone: string | undefined, now: number, after = now): number {
  const clock = wallClock(zone);
  if (text === 'now') return now;
  const spoken = parseSpokenTime(text);
  if (!spoken) return clock.read(text);
  const { day, time } = spoken;
  const midnight = (instant: number): number => clock.wall(instant) - modulo(clock.wall(instant), DAY);
  if (typeof day === 'string') return clock.instant(midnight(now) + (day === 'tomorrow' ? DAY : 0) + time);
  const first = midnight(after) + (day === undefined ? 0 : modulo(day - weekdayOf(midnight(after)), 7) * DAY) + time;
  return clock.instant(clock.instant(first) >= after ? first : first + (day === undefined ? DAY : WEEK));
}

/** The end that a request gives, as a time or as a length. */
export function askedEnd(
  asked: { to?: string; for?: string },
  start: number,
  zone: string | undefined,
  now: number,
): number | undefined {
  if (asked.for === undefined) return asked.to === undefined ? undefined : askedInstant(asked.to, zone, now, start + 1);
  if (asked.to !== undefined) throw new Refusal('invalid', 'Give either an end or a length, not both.');
  const [clock, length] = [wallClock(zone), millis(asked.for)];
  // Days and weeks keep the time of day, so that they end at a handoff even across a clock change.
  return /^\d+[dw]$/i.test(asked.for) ? clock.instant(clock.wall(start) + length) : start + length;
}

/** The range that a request asks for: by default, the week from this minute. */
export function askedRange(
  asked: { from?: string; to?: string; for?: string },
  zone: string | undefined,
  now: number,
): Span {
  const start = asked.from === undefined ? now - modulo(now, MINUTE) : askedInstant(asked.from, zone, now);
  return checkedSpan({ start, end: askedEnd(asked, start, zone, now) ?? start + WEEK }, zone);
}
