import type { Span } from '../wall-clock.ts';

// Types only, so that the resolver needs none of the libraries that read a calendar.

/** One occurrence. Its text was written outside. */
export interface CalendarEvent extends Span {
  uid: string;
  summary: string;
  description: string;
  attendees: string[];
}

export interface Calendar {
  /** Every occurrence that touches the range, whole, by start. */
  events(range: Span): CalendarEvent[];
}
