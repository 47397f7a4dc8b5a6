import { randomInt } from 'node:crypto';
import { compileMatchers } from '../../contract/matchers.ts';
import type { Silence } from '../../contract/silences.ts';
import type { Labels } from '../../contract/words.ts';
import type { Change, Engine, View } from '../kernel.ts';
import { Windows } from '../schedules/windows.ts';
import type { SilenceRow } from './tables.ts';

/** One unbroken time of muting. */
export interface Stretch {
  state: Silence['state'];
  from: number;
  until: number | null;
}

/** The stretch that holds `now`, or else the next, or else the whole of a silence that is over. */
export function stretchOf(row: SilenceRow, now: number): Stretch {
  const { starts_at, ends_at } = row;
  const last = ends_at ?? Number.POSITIVE_INFINITY;
  const windows = row.windows === null ? undefined : new Windows(JSON.parse(row.windows), row.timezone ?? undefined);
  const earliest = Math.max(now, starts_at);
  const opens = windows?.nextOpen(earliest) ?? earliest;
  if (opens >= last) return { state: 'expired', from: starts_at, until: Math.min(last, earliest) };
  const until = Math.min(last, windows?.nextClose(opens) ?? last);
  return {
    state: opens > now ? 'pending' : 'active',
    from: windows ? opens : starts_at,
    until: Number.isFinite(until) ? until : null,
  };
}

/** A silence that has not run out, ready to be tried on alerts. */
export interface Standing {
  row: SilenceRow;
  holds(labels: Labels): boolean;
}

const kept = new WeakMap<Engine, { stamp: number; silences: Standing[] }>();

/** Reads the store only after a silence has changed, on this daemon or another. */
export async function standingSilences({ engine, counters, db }: View): Promise<Standing[]> {
  const stamp = counters.silences_stamp;
  if (stamp === undefined) return [];
  const known = kept.get(engine);
  if (known?.stamp === stamp) return known.silences;
  const tests = new Map(known?.silences.map(({ row, holds }) => [row.matchers, holds]));
  // By the time of the stamp and not of this call, so that the list still holds if the clock is set back.
  const rows = await db
    .selectFrom('silences')
    .selectAll()
    .where((row) => row.or([row('ends_at', 'is', null), row('ends_at', '>', counters.silences_at ?? 0)]))
    .orderBy('starts_at')
    .orderBy('id')
    .execute();
  const silences = rows.map((row) => ({
    row,
    holds: tests.get(row.matchers) ?? compileMatchers(JSON.parse(row.matchers)),
  }));
  kept.set(engine, { stamp, silences });
  return silences;
}

/** Call after writing to `silences`. A count would not do as the stamp: after a rollback it would be used again. */
export function restamp(change: Change): void {
  const { silences_stamp = 0, silences_at = 0 } = change.counters;
  change.count('silences_stamp', randomInt(2 ** 47) - silences_stamp);
  change.count('silences_at', change.now - silences_at);
}
