// Feeds each series' finished steps to its detectors.

import { MINUTE } from '../../contract/duration.ts';
import type { Metric } from '../../contract/fleet/index.ts';
import { groupBy } from '../../contract/grouped.ts';
import { shorten } from '../../contract/text.ts';
import { downtimeWithin, type Outage } from '../downtime.ts';
import type { Change } from '../kernel.ts';
import { wallClock } from '../schedules/wall-clock.ts';
import { type Baseline, type Charted, judge, troubleOf, watchedOf } from './baseline.ts';
import type { Fleet } from './fleets.ts';
import { measures, metricsOf } from './metrics.ts';
import type { OpenAlerts, Subject } from './open-alerts.ts';
import type { QueueState, Trouble } from './queue.ts';
import { merged, type Rollup } from './rollups.ts';
import type { ErrorGroup } from './samples.ts';
import { floorTo, HISTORY, STEP } from './tables.ts';

/** These bound how long one commit holds the write lock; the rest follow in the next. */
const MOST = { series: 50, steps: 3000 };
/** After a stall, the rush that works off the queue is no news. */
const AFTERMATH = 3 * STEP;

/** The top of each calm metric's band: enough to tell, without its detector, whether a minute needs an early look. */
type Limits = Partial<Record<Metric, number>>;

interface Round {
  change: Change;
  fleet: Fleet;
  alerts: OpenAlerts;
  queues: Map<string, QueueState>;
  outages: readonly Outage[];
}

interface Due extends Subject {
  series: string;
  next_at: number;
  data: string | null;
}

/** Series whose last minute is past the top of its band. */
async function alarming({ change, fleet }: Round): Promise<string[]> {
  const rows = await change.db
    .selectFrom('fleet_minutes as minute')
    .innerJoin('fleet_baselines as baseline', 'baseline.series', 'minute.series')
    .select(['minute.series', 'minute.data', 'baseline.limits'])
    .where('minute.integration', '=', fleet.id)
    .where('minute.at', '=', floorTo(change.now, MINUTE) - MINUTE)
    .execute();
  const isPast = (rollup: Rollup, limits: Limits): boolean =>
    Object.entries(limits).some(([metric, limit]) => (measures[metric as Metric].valueOf(rollup, 1) ?? 0) > limit);
  return rows.filter(({ data, limits }) => isPast(JSON.parse(data), JSON.parse(limits))).map(({ series }) => series);
}

/** A dire start to a step counts as a point at once, so that it does not wait five minutes for its page. */
function lookEarly({ change, fleet }: Round, due: Due, baseline: Baseline, rollup: Rollup): void {
  const step = { at: change.now, wallClock: wallClock(fleet.settings.anomalies?.timezone).wall(change.now), rollup };
  for (const metric of metricsOf(due.job)) {
    const watched = baseline[metric];
    if (!watched?.band || watched.fault || metric === 'throughput') continue;
    const trial = structuredClone(watched);
    judge(trial, metric, step, fleet.settings);
    if (trial.fault?.severity === 'critical') baseline[metric] = trial;
  }
}

async function withLatestError({ db }: Change, series: string, trouble: Trouble): Promise<Trouble> {
  if (trouble.condition !== 'failure_rate') return trouble;
  const row = await db.selectFrom('fleet_errors').select('data').where('series', '=', series).executeTakeFirst();
  const [latest]: ErrorGroup[] = JSON.parse(row?.data ?? '[]');
  const error = latest ? `\nLatest error: ${latest.type}: ${shorten(latest.message, 300)}` : '';
  return { ...trouble, message: trouble.message + error };
}

async function report({ change, alerts, queues }: Round, due: Due, baseline: Baseline): Promise<void> {
  const queue = queues.get(due.queue);
  // A stopped queue has its own alert; one more for each of its jobs would only bury it.
  const explained = queue && (queue.troubled || change.now - queue.troubledAt < AFTERMATH);
  for (const metric of metricsOf(due.job)) {
    const watched = baseline[metric];
    if (!watched?.fault) alerts.clear(due, metric, watched?.ended);
    else if (explained && measures[metric].rule.cyclic && !alerts.has(due, metric)) watched.fault = null;
    else alerts.raise(due, await withLatestError(change, due.series, troubleOf(due, metric, watched.fault)));
  }
}

/** Gives the number of steps judged. */
async function advance(round: Round, due: Due): Promise<number> {
  const { change, fleet, outages } = round;
  const { series } = due;
  const running = floorTo(change.now, STEP);
  const since = Math.max(due.next_at - STEP, running - HISTORY);
  const minutes = await change.db
    .selectFrom('fleet_minutes')
    .select(['at', 'data'])
    .where('series', '=', series)
    .where('at', '>=', since)
    .orderBy('at')
    .execute();
  const steps = groupBy(minutes, ({ at }) => floorTo(at, STEP));
  const rollupAt = (at: number): Rollup => merged((steps.get(at) ?? []).map(({ data }) => JSON.parse(data)));
  const baseline: Baseline = JSON.parse(due.data ?? '{}');
  const clock = wallClock(fleet.settings.anomalies?.timezone);
  const first = due.data === null ? floorTo(minutes[0]?.at ?? running, STEP) : since;
  const points = [];
  for (let at = first; at < running; at += STEP) {
    const step = { at, wallClock: clock.wall(at), rollup: rollupAt(at) };
    // While tocsin is away nothing is counted, and afterwards all that was held back comes at once.
    const miscounted = downtimeWithin(outages, at - STEP, at + STEP) > 0;
    const point: Partial<Record<Metric, Charted>> = {};
    for (const metric of metricsOf(due.job)) {
      if (metric === 'throughput' && miscounted) continue;
      point[metric] = judge(watchedOf(baseline, metric, fleet.settings), metric, step, fleet.settings);
    }
    points.push({ series, at, data: JSON.stringify(point) });
  }
  if (steps.has(running)) lookEarly(round, due, baseline, rollupAt(running));
  if (fleet.settings.anomalies?.method !== 'off') await report(round, due, baseline);

  const limits: Limits = {};
  for (const metric of metricsOf(due.job)) {
    const watched = baseline[metric];
    if (watched?.band && !watched.fault && metric !== 'throughput') limits[metric] = watched.band.high;
  }
  const row = { series, integration: fleet.id, next_at: running + STEP, limits: JSON.stringify(limits) };
  await change.put('fleet_baselines', [{ ...row, data: JSON.stringify(baseline) }], ['series']);
  await change.put('fleet_points', points, ['series', 'at']);
  return points.length;
}

/** True when more series are due than one commit should take. */
export async function judgeSeries(round: Round, newMinute: boolean): Promise<boolean> {
  const { change, fleet } = round;
  const baselines = change.db
    .selectFrom('fleet_baselines as baseline')
    .innerJoin('fleet_series', 'fleet_series.series', 'baseline.series')
    .select(['baseline.series', 'next_at', 'data', 'queue', 'job'])
    .limit(MOST.series);
  const due = await baselines.where('baseline.integration', '=', fleet.id).where('next_at', '<=', change.now).execute();
  let steps = 0;
  for (const each of due) {
    if (steps >= MOST.steps) return true;
    steps += await advance(round, each);
  }
  if (newMinute && floorTo(change.now, MINUTE) % STEP !== 0) {
    const early = await alarming(round);
    if (early.length > 0)
      for (const each of await baselines.where('baseline.series', 'in', early).execute()) await advance(round, each);
  }
  return due.length === MOST.series;
}
