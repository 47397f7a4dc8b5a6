// Reads the last few minutes' roll-ups.
import { MINUTE } from '../../contract/duration.ts';
import type { View } from '../kernel.ts';
import type { Fleet } from './fleets.ts';
import type { Subject } from './open-alerts.ts';
import type { Rollup } from './rollups.ts';
import { floorTo, STEP, seriesOf } from './tables.ts';

export interface Minute extends Subject, Rollup {
  at: number;
}

/** Those of the last `span`, the running one included, oldest first. */
export async function loadMinutes(
  view: View,
  fleet: Fleet,
  span: number,
  only: Partial<Subject> = {},
): Promise<Minute[]> {
  let query = view.db
    .selectFrom('fleet_series')
    .innerJoin('fleet_minutes', 'fleet_minutes.series', 'fleet_series.series')
    .select(['queue', 'job', 'at', 'data'])
    .where('fleet_series.integration', '=', fleet.id)
    .where('at', '>', floorTo(view.now, MINUTE) - span)
    .orderBy('at');
  if (only.queue !== undefined) query = query.where('queue', '=', only.queue);
  if (only.queue !== undefined && only.job !== undefined) {
    query = query.where('fleet_series.series', '=', seriesOf(fleet.id, only.queue, only.job));
  }
  return (await query.execute()).map(({ data, ...row }) => Object.assign(JSON.parse(data), row));
}

export function runsIn(minutes: readonly Minute[]): number {
  return minutes.reduce((sum, { runs }) => sum + runs, 0);
}

/** A queue's depth 15, 10 and 5 minutes ago and now, where a snapshot near that time gave it. */
export async function pastDepths(view: View, fleet: Fleet, queue: string): Promise<(number | undefined)[]> {
  const minutes = await loadMinutes(view, fleet, 4 * STEP, { queue, job: null });
  return [3, 2, 1, 0].map((steps) => {
    const then = view.now - steps * STEP;
    return minutes.findLast(({ at }) => at <= then && at > then - STEP)?.depth;
  });
}
