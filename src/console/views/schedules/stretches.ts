import type { Shift } from '../../../contract/schedules/shifts.ts';

export interface Range {
  start: number;
  end: number;
}

/** A time in which the same people are on call for the same reason. With no `users`, it is a gap. */
export interface Stretch extends Range {
  users: string[];
  kind: 'shift' | 'override' | 'swap';
}

export const rangeOf = ({ start, end }: { start: string; end: string }): Range => ({
  start: Date.parse(start),
  end: Date.parse(end),
});

function kindOf(shifts: readonly Shift[]): Stretch['kind'] {
  const sources = shifts.flatMap(({ sources }) => sources);
  if (sources.some(({ kind }) => kind === 'swap')) return 'swap';
  return sources.some(({ kind, slot }) => kind === 'override' || slot === 'overrides_calendar') ? 'override' : 'shift';
}

/** Shifts that may overlap, as stretches that follow each other and fill `range`. */
export function stretchesOf(shifts: readonly Shift[], range: Range): Stretch[] {
  const waiting = shifts.map((shift) => ({ shift, ...rangeOf(shift) })).sort((a, b) => b.start - a.start);
  const stretches: Stretch[] = [];
  let held: typeof waiting = [];
  for (let start = range.start; start < range.end; ) {
    while ((waiting.at(-1)?.start ?? range.end) <= start) held.push(...waiting.splice(-1));
    held = held.filter(({ end }) => end > start);
    const end = Math.min(range.end, waiting.at(-1)?.start ?? range.end, ...held.map(({ end }) => end));
    const users = [...new Set(held.map(({ shift }) => shift.user))].sort();
    const kind = kindOf(held.map(({ shift }) => shift));
    const last = stretches.at(-1);
    if (last?.kind === kind && last.users.join('\n') === users.join('\n')) last.end = end;
    else stretches.push({ start, end, users, kind });
    start = end;
  }
  return stretches;
}

export const holds = ({ start, end }: Range, time: number): boolean => start <= time && time < end;
