import { DAY, WEEK } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { HORIZON_DAYS } from '../../contract/schedules.ts';
import { formatMoment, type Span, wallClock } from './wall-clock.ts';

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

/** The range that a request asks for: by default, the week from now. */
export function askedRange({ from, to }: { from?: string; to?: string }, zone: string | undefined, now: number): Span {
  const clock = wallClock(zone);
  const start = from === undefined ? now : clock.read(from);
  return checkedSpan({ start, end: to === undefined ? start + WEEK : clock.read(to) }, zone);
}
