// What the detail of a job or queue adds: charts, errors and recent runs.
import { formatDuration, iso, MINUTE, millis } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Chart, JobError, JobRun, Metric } from '../../contract/fleet/index.ts';
import type { View } from '../kernel.ts';
import type { Charted } from './baseline.ts';
import type { Fleet } from './fleets.ts';
import { measures, metricsOf } from './metrics.ts';
import type { Subject } from './open-alerts.ts';
import { loadMinutes } from './recent.ts';
import { merged } from './rollups.ts';
import type { ErrorGroup, Run } from './samples.ts';
import { floorTo, HISTORY, STEP, seriesOf } from './tables.ts';

const MOST_ERRORS = 20;

/** From the first point in the window to the step that is still running, which borrows the band before it. */
export async function chartsOf(view: View, fleet: Fleet, subject: Subject, window: string): Promise<Chart[]> {
  const { db, now } = view;
  if (millis(window) > HISTORY) throw new Refusal('invalid', `Charts go back ${formatDuration(HISTORY)} at most.`);
  const running = floorTo(now, STEP);
  const rows = await db
    .selectFrom('fleet_points')
    .select(['at', 'data'])
    .where('series', '=', seriesOf(fleet.id, subject.queue, subject.job))
    .where('at', '>=', now - millis(window))
    .where('at', '<', running)
    .orderBy('at')
    .execute();
  const stored = rows.map(({ at, data }) => ({ at, metrics: JSON.parse(data) as Partial<Record<Metric, Charted>> }));
  const latest = merged(await loadMinutes(view, fleet, floorTo(now, MINUTE) - running + MINUTE, subject));
  return metricsOf(subject.job).map((metric) => {
    const points = stored.map(({ at, metrics }) => {
      const [value = null, expected = null, low = null, high = null, faulty] = metrics[metric] ?? [];
      return { at: iso(at), value, expected, low, high, anomalous: faulty === 1 };
    });
    const before = points.findLast(({ value }) => value !== null);
    const { expected = null, low = null, high = null, anomalous = false } = before ?? {};
    const { unit, valueOf: measure } = measures[metric];
    const minutes = (now - running) / MINUTE;
    // A rate over a few seconds would only look like a fall.
    const value = metric === 'throughput' && minutes < 1 && before ? null : measure(latest, Math.max(1, minutes));
    points.push({ at: iso(running), value, expected, low, high, anomalous });
    return { metric, unit, step_ms: STEP, learning: expected === null, points };
  });
}

/** Of one job, or of every job of a queue. */
export async function errorsOf({ db }: View, fleet: Fleet, { queue, job }: Subject): Promise<JobError[]> {
  const ofQueue = db
    .selectFrom('fleet_series')
    .innerJoin('fleet_errors', 'fleet_errors.series', 'fleet_series.series')
    .select(['job', 'data'])
    .where('integration', '=', fleet.id)
    .where('queue', '=', queue);
  const rows = await (job === null ? ofQueue : ofQueue.where('job', '=', job)).execute();
  return rows
    .flatMap((row) => (JSON.parse(row.data) as ErrorGroup[]).map((group) => ({ ...group, job: row.job ?? '' })))
    .sort((a, b) => b.lastAt - a.lastAt)
    .slice(0, MOST_ERRORS)
    .map(({ stack, firstAt, lastAt, ...error }) => ({
      ...error,
      stack_trace: stack,
      first_at: iso(firstAt),
      last_at: iso(lastAt),
    }));
}

export async function runsOf({ db }: View, fleet: Fleet, { queue, job }: Subject): Promise<JobRun[]> {
  const series = seriesOf(fleet.id, queue, job);
  const row = await db.selectFrom('fleet_series').select('runs').where('series', '=', series).executeTakeFirst();
  const runs: Run[] = JSON.parse(row?.runs ?? '[]');
  const lineage = await db
    .selectFrom('fleet_lineage')
    .select(['run', 'parent', 'chain'])
    .where('integration', '=', fleet.id)
    .where(
      'run',
      'in',
      runs.map(({ id }) => id ?? ''),
    )
    .execute();
  return runs.map((run) => {
    const { parent = null, chain = null } = lineage.find((child) => child.run === run.id) ?? {};
    return { ...run, at: iso(run.at), parent_id: run.parent_id ?? parent, chain_id: run.chain_id ?? chain };
  });
}
