import { z } from 'zod';
import { formatDuration, SECOND } from '../contract/duration.ts';
import { eventType } from '../contract/events.ts';
import { type Change, type Engine, TOCSIN, type View } from './kernel.ts';

/** A stretch in which no daemon could take an alert or a ping. */
export interface Outage {
  from_at: number;
  to_at: number;
}

declare module '../store/tables.ts' {
  interface Tables {
    outages: Outage;
  }
}

export const daemonResumed = eventType(
  'daemon.resumed',
  { from: z.number(), to: z.number() },
  ({ from, to }) => `tocsin is back after ${formatDuration(to - from)} away`,
);

export const BEAT_MS = 5 * SECOND;
/** A longer gap between beats means a frozen process, a suspended machine, an unwritable store or a clock step. */
export const PAUSE_MS = 4 * BEAT_MS;

/** Marks the daemon as alive in the store, and records as an outage any gap longer than `tolerance`. */
export function beat(engine: Engine, tolerance: number): Promise<void> {
  return engine.change(TOCSIN, async (change: Change) => {
    const last = change.counters.alive_at;
    // Only ever forward, or daemons whose clocks differ would each see the other's beat as a gap.
    change.count('alive_at', Math.max(0, change.now - (last ?? 0)));
    if (last === undefined || change.now - last <= tolerance) return;
    await change.put('outages', [{ from_at: last, to_at: change.now }], ['to_at']);
    change.count('resumed_at', change.now - (change.counters.resumed_at ?? 0));
    change.emit(daemonResumed, { from: last, to: change.now });
  });
}

export const clockSetBack = eventType(
  'daemon.clock_set_back',
  { by: z.number() },
  ({ by }) => `the clock was set back by ${formatDuration(by)}; waits and sends keep their distance`,
);

/** Without this, a clock set back an hour would hold every page for an hour. */
export function followClockBack(engine: Engine, by: number): Promise<void> {
  const jobs = engine.features.flatMap((feature) => feature.jobs ?? []);
  const kinds = jobs.filter((job) => !('due' in job) || job.elapsed).map(({ kind }) => kind);
  return engine.change(TOCSIN, async (change) => {
    await change.db
      .updateTable('jobs')
      .set((job) => ({ due_at: job('due_at', '-', by), ready_at: job('ready_at', '-', by) }))
      .where('kind', 'in', kinds)
      .execute();
    change.count('alive_at', -by);
    change.emit(clockSetBack, { by });
  });
}

/** When the last outage ended, or 0. Costs no query. */
export function resumedAt(view: View): number {
  return view.counters.resumed_at ?? 0;
}

/** Outages that ended after `since`, oldest first. */
export async function outagesSince(view: View, since: number): Promise<Outage[]> {
  if (resumedAt(view) <= since) return [];
  return view.db.selectFrom('outages').selectAll().where('to_at', '>', since).orderBy('to_at').execute();
}

/** How much of a stretch of time tocsin was away. */
export function downtimeWithin(outages: readonly Outage[], from: number, to: number): number {
  return outages.reduce(
    (sum, { from_at, to_at }) => sum + Math.max(0, Math.min(to, to_at) - Math.max(from, from_at)),
    0,
  );
}
