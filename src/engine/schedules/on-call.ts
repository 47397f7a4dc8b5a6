// What the rest of tocsin asks about schedules. `await onCall(view)` once, then every question is synchronous.
import { DAY, iso } from '../../contract/duration.ts';
import { HORIZON_DAYS, type Timeline } from '../../contract/schedules/index.ts';
import { describeSources, type Reason, type Shift } from '../../contract/schedules/shifts.ts';
import type { View } from '../kernel.ts';
import { type HeldShift, type Holder, type Period, settle, shiftsIn, uncovered } from './periods.ts';
import { type Resolved, type Roster, resolve } from './resolver.ts';
import { currentRoster, rosterKnownAt } from './roster.ts';
import type { Span } from './wall-clock.ts';

/** With `knownAt`, overrides, swaps and calendars are as the store held them then; pass that time's config too. */
export async function onCall(view: View, knownAt?: number): Promise<OnCall> {
  return new OnCall(await (knownAt === undefined ? currentRoster(view) : rosterKnownAt(view, knownAt)));
}

/** A time through which the same people are on call, or nobody is. A null end is beyond the horizon. */
export interface Stretch {
  users: string[];
  start: number | null;
  end: number | null;
}

const HORIZON = HORIZON_DAYS * DAY;

type Wanted = (users: string[]) => boolean;

const sameAs =
  (users: string[]): Wanted =>
  (others) =>
    others.length === users.length && others.every((user) => users.includes(user));

const usersOf = ({ holders }: Period): string[] => holders.map(({ user }) => user);

/** A schedule that does not exist has nobody on call. Times are epoch milliseconds. */
export class OnCall {
  constructor(readonly roster: Roster) {}

  /** Who is on call, and why. */
  at(schedule: string, at: number): Reason[] {
    return (this.resolve(schedule, { start: at, end: at + 1 }).periods[0]?.holders ?? []).map(reasonOf);
  }

  users(schedule: string, at: number): string[] {
    return this.at(schedule, at).map(({ user }) => user);
  }

  /** When the people on call next change. */
  until(schedule: string, at: number): number | null {
    const same = sameAs(this.users(schedule, at));
    return this.seek(schedule, at, 1, (users) => !same(users));
  }

  stretch(schedule: string, at: number): Stretch {
    const users = this.users(schedule, at);
    const same = sameAs(users);
    return { users, start: this.seek(schedule, at, -1, (others) => !same(others)), end: this.until(schedule, at) };
  }

  /** The next stretch that has someone who is not on call at `at`. */
  next(schedule: string, at: number): (Stretch & { start: number }) | undefined {
    const now = this.users(schedule, at);
    const start = this.seek(schedule, at, 1, (users) => users.some((user) => !now.includes(user)));
    return start === null ? undefined : { users: this.users(schedule, start), start, end: this.until(schedule, start) };
  }

  /** The last stretch that had someone who is not on call at `at`. */
  previous(schedule: string, at: number): Stretch | undefined {
    const now = this.users(schedule, at);
    const end = this.seek(schedule, at, -1, (users) => users.some((user) => !now.includes(user)));
    return end === null ? undefined : this.stretch(schedule, end - 1);
  }

  /** The first instant, from `at` on, at which anyone is on call. */
  nextCovered(schedule: string, at: number): number | null {
    return this.seek(schedule, at, 1, (users) => users.length > 0);
  }

  /** The unbroken time on call that holds `at` for this person, or else their next. */
  shiftOf(user: string, schedule: string, at: number): { start: number; end: number | null } | undefined {
    const first = this.seek(schedule, at, 1, (users) => users.includes(user));
    if (first === null) return undefined;
    const off: Wanted = (users) => !users.includes(user);
    const start = first > at ? first : (this.seek(schedule, at, -1, off) ?? at - HORIZON);
    return { start, end: this.seek(schedule, first, 1, off) };
  }

  /** The final shifts, one for each person, cut to the range. */
  shifts(schedule: string, range: Span): HeldShift[] {
    return shiftsIn(this.resolve(schedule, range).periods);
  }

  resolve(schedule: string, range: Span): Resolved {
    return resolve(this.roster, schedule, range);
  }

  zone(schedule: string): string {
    return this.roster.plan(schedule)?.config.timezone ?? 'UTC';
  }

  timeline(schedule: string, range: Span): Timeline {
    const { periods, rows, unknown } = this.resolve(schedule, range);
    const shown = (of: Period[]): Shift[] => shiftsIn(of).map((shift) => ({ ...isoSpan(shift), ...reasonOf(shift) }));
    return {
      schedule,
      timezone: this.zone(schedule),
      ...isoSpan(range),
      shifts: shown(periods),
      gaps: uncovered(range, periods).map(isoSpan),
      layers: rows.map(({ kind, name, id = null, claims }) => ({ kind, name, id, shifts: shown(settle(claims)) })),
      unknown: unknown.map((each) => ({ ...isoSpan(each), name: each.name, why: describeSources([each.source]) })),
    };
  }

  /**
   * Forward, the start of the first wanted time from `at` on; backward, the end of the last before it.
   * Most answers are near, so it looks a day away first and then ever further.
   */
  private seek(schedule: string, at: number, direction: 1 | -1, wanted: Wanted): number | null {
    for (let seen = 0, length = DAY; seen < HORIZON; seen += length, length = Math.min(length * 4, 32 * DAY)) {
      const [near, far] = [at + direction * seen, at + direction * Math.min(HORIZON, seen + length)];
      const range = { start: Math.min(near, far), end: Math.max(near, far) };
      const { periods } = this.resolve(schedule, range);
      const gaps = wanted([]) ? uncovered(range, periods) : [];
      const found = [...periods.filter((period) => wanted(usersOf(period))), ...gaps].sort((a, b) => a.start - b.start);
      const edge = direction > 0 ? found[0]?.start : found.at(-1)?.end;
      if (edge !== undefined) return edge;
    }
    return null;
  }
}

function reasonOf({ user, sources }: Holder): Reason {
  return { user, why: describeSources(sources), sources };
}

export function isoSpan({ start, end }: Span): { start: string; end: string } {
  return { start: iso(start), end: iso(end) };
}
