import type { ShiftSource } from '../../contract/schedules/shifts.ts';
import type { Span } from './wall-clock.ts';

/** One person's hold on one shift. The same object stands in every period that the shift runs through. */
export interface Holder {
  user: string;
  sources: ShiftSource[];
}

/** A bid for some time. The highest rank there wins it, and equals share it. */
export interface Claim extends Span {
  rank: number;
  holder: Holder;
}

/** A time through which nothing changes. Lists of them are in order, never overlap, and leave gaps out. */
export interface Period extends Span {
  holders: Holder[];
}

export interface HeldShift extends Span, Holder {}

export function settle(claims: readonly Claim[]): Period[] {
  const waiting = claims.toSorted((a, b) => a.start - b.start);
  const periods: Period[] = [];
  let running: Claim[] = [];
  let next = 0;
  let now = Number.NEGATIVE_INFINITY;
  while (next < waiting.length || running.length > 0) {
    for (let claim = waiting[next]; claim && claim.start <= now; claim = waiting[++next]) running.push(claim);
    let end = waiting[next]?.start ?? Number.POSITIVE_INFINITY;
    let top = Number.NEGATIVE_INFINITY;
    for (const claim of running) {
      end = Math.min(end, claim.end);
      top = Math.max(top, claim.rank);
    }
    const winners = running.filter((claim) => claim.rank === top).map((claim) => claim.holder);
    append(periods, { start: now, end, holders: winners });
    now = end;
    running = running.filter((claim) => claim.end > end);
  }
  return periods;
}

/** Adds a period at the end, with each person once, joining it to the last if nothing changed. */
function append(periods: Period[], period: Period): void {
  if (period.holders.length === 0 || period.start >= period.end) return;
  const seen = new Set<string>();
  const holders = period.holders.filter(({ user }) => !seen.has(user) && seen.add(user));
  const last = periods.at(-1);
  const continues = last?.end === period.start && last.holders.length === holders.length;
  if (continues && last.holders.every((holder, index) => holder === holders[index])) last.end = period.end;
  else periods.push({ ...period, holders });
}

/** The periods that touch a span, cut to it. */
export function within(periods: readonly Period[], { start, end }: Span): Period[] {
  let [low, high] = [0, periods.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((periods[middle]?.end ?? 0) <= start) low = middle + 1;
    else high = middle;
  }
  const found: Period[] = [];
  for (let period = periods[low]; period && period.start < end; period = periods[++low]) {
    found.push({ start: Math.max(start, period.start), end: Math.min(end, period.end), holders: period.holders });
  }
  return found;
}

/** Changes the holders inside a span, and nothing outside it. */
export function replaceWithin(periods: readonly Period[], span: Span, replace: (holder: Holder) => Holder): Period[] {
  const changed: Period[] = [];
  const once = remembering(replace);
  for (const { start, end, holders } of periods) {
    const [from, to] = [Math.max(start, span.start), Math.min(end, span.end)];
    append(changed, { start, end: Math.min(end, from), holders });
    if (from < to) append(changed, { start: from, end: to, holders: holders.map(once) });
    append(changed, { start: Math.max(start, to), end, holders });
  }
  return changed;
}

/** Gives the same new holder for the same old one, so that a shift stays one shift. */
export function remembering(change: (holder: Holder) => Holder): (holder: Holder) => Holder {
  const changed = new Map<Holder, Holder>();
  return (holder) => {
    const result = changed.get(holder) ?? change(holder);
    changed.set(holder, result);
    return result;
  };
}

/** One row for each person and unbroken shift, by start. */
export function shiftsIn(periods: readonly Period[]): HeldShift[] {
  const shifts: HeldShift[] = [];
  const open = new Map<Holder, HeldShift>();
  for (const { start, end, holders } of periods) {
    for (const holder of holders) {
      const last = open.get(holder);
      if (last?.end === start) {
        last.end = end;
      } else {
        const shift = { start, end, ...holder };
        open.set(holder, shift);
        shifts.push(shift);
      }
    }
  }
  return shifts;
}

/** The times that spans, in order of start, cover between them. */
export function joined(spans: readonly Span[]): Span[] {
  const result: Span[] = [];
  for (const { start, end } of spans) {
    const last = result.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else result.push({ start, end });
  }
  return result;
}

/** The parts of `range` that spans, in order of start, leave uncovered. */
export function uncovered(range: Span, spans: readonly Span[]): Span[] {
  const gaps: Span[] = [];
  let covered = range.start;
  for (const { start, end } of [...spans, { start: range.end, end: range.end }]) {
    if (Math.min(start, range.end) > covered) gaps.push({ start: covered, end: Math.min(start, range.end) });
    covered = Math.max(covered, end);
  }
  return gaps;
}

/** When one person is on call, whatever put them there. */
export function timesOf(user: string, periods: readonly Period[]): Span[] {
  return joined(periods.filter(({ holders }) => holders.some((holder) => holder.user === user)));
}
