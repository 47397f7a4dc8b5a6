import { DateTime } from 'luxon';

/** From `start` up to, but not including, `end`. */
export interface Span {
  start: number;
  end: number;
}

export interface Shift extends Span {
  user: string;
}

/** A time in which the same people, sorted, are on call. */
export interface Stretch extends Span {
  users: string[];
}

export interface Difference extends Span {
  wanted: string[];
  found: string[];
}

const same = (one: string[], other: string[]): boolean => one.join('\n') === other.join('\n');

/** Where two sets of shifts name different people. It compares by instant, however either side cuts its shifts. */
export function differences(wanted: readonly Shift[], found: readonly Shift[], range: Span): Difference[] {
  const edges = [wanted, found]
    .flatMap((shifts, side) =>
      shifts.flatMap(({ user, start, end }) => {
        const [from, to] = [Math.max(start, range.start), Math.min(end, range.end)];
        return from < to ? [from, to].map((at, ends) => ({ at, side, user, step: ends ? -1 : 1 })) : [];
      }),
    )
    .sort((a, b) => a.at - b.at);
  const on = [new Map<string, number>(), new Map<string, number>()];
  const result: Difference[] = [];
  for (const [index, { at, side, user, step }] of edges.entries()) {
    const count = (on[side]?.get(user) ?? 0) + step;
    if (count) on[side]?.set(user, count);
    else on[side]?.delete(user);
    const end = edges[index + 1]?.at ?? at;
    if (end === at) continue;
    const [one = [], other = []] = on.map((users) => [...users.keys()].sort());
    if (!same(one, other)) result.push({ start: at, end, wanted: one, found: other });
  }
  return result;
}

/** The stretches in which `wanted` has someone and `found` does not have just them: the overrides that it needs. */
export function corrections(wanted: readonly Shift[], found: readonly Shift[], range: Span): Stretch[] {
  const stretches: Stretch[] = [];
  for (const { start, end, wanted: users } of differences(wanted, found, range)) {
    const last = stretches.at(-1);
    if (last?.end === start && same(last.users, users)) last.end = end;
    else if (users.length > 0) stretches.push({ start, end, users });
  }
  return stretches;
}

export function stretchesOf(shifts: readonly Shift[], range: Span): Stretch[] {
  return corrections(shifts, [], range);
}

export function shiftsOf(timeline: { shifts: { user: string; start: string; end: string }[] }): Shift[] {
  return timeline.shifts.map(({ user, start, end }) => ({ user, start: Date.parse(start), end: Date.parse(end) }));
}

/** An instant as a person would write it in config. It has an offset only in an hour that the clock repeats. */
export function written(instant: number, zone = 'UTC'): string {
  const time = DateTime.fromMillis(instant, { zone });
  const includeOffset = time.getPossibleOffsets().length > 1;
  return time.toISO({ includeOffset, suppressSeconds: true, suppressMilliseconds: true }) ?? '';
}

export interface WrittenOverride {
  user?: string;
  users?: string[];
  from: string;
  to: string;
}

export function overrideOf({ start, end, users }: Stretch, zone?: string): WrittenOverride {
  return {
    ...(users.length === 1 ? { user: users[0] } : { users }),
    from: written(start, zone),
    to: written(end, zone),
  };
}
