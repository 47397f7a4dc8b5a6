// Workers, queues and jobs as the API gives them.

import { iso, isoOrNull, MINUTE } from '../../contract/duration.ts';
import type { Job, Queue, Worker } from '../../contract/fleet/index.ts';
import { groupBy } from '../../contract/grouped.ts';
import { outagesSince } from '../downtime.ts';
import type { View } from '../kernel.ts';
import { type Fleet, loadQueues, loadWorkers } from './fleets.ts';
import { measures } from './metrics.ts';
import { loadAlerts, type OpenAlert } from './open-alerts.ts';
import { minimumOf } from './queue.ts';
import { loadMinutes, type Minute, runsIn } from './recent.ts';
import { type Histogram, merged, percentile } from './rollups.ts';
import { byQueue } from './serving.ts';
import { floorTo, HISTORY, STEP, seriesOf } from './tables.ts';
import { intervalOf, isSuppressed, queuesOf, statusOf } from './worker.ts';

const SPARK_MINUTES = 30;
const SPARK = SPARK_MINUTES * MINUTE;

const rounded = (value: number): number => Math.round(value * 100) / 100;

export async function workersOf(view: View, fleet: Fleet, keys?: string[]): Promise<Worker[]> {
  const outages = await outagesSince(view, view.now - HISTORY);
  return (await loadWorkers(view, fleet, keys)).map((worker) => ({
    integration: fleet.name,
    key: worker.key,
    status: statusOf(worker, view.now, outages),
    hostname: worker.hostname,
    pid: worker.pid,
    queues: queuesOf(worker),
    concurrency: worker.concurrency,
    framework: worker.framework,
    interval_ms: worker.regular ? intervalOf(worker) : null,
    shutdown: worker.shutdown !== null,
    suppressed: isSuppressed(worker.key, fleet.settings.suppress_workers),
    first_seen_at: iso(worker.firstSeen),
    last_seen_at: iso(worker.lastSeen),
  }));
}

function sparkline(now: number, minutes: Minute[], read: (own: Minute[]) => number | null): (number | null)[] {
  const byTime = groupBy(minutes, ({ at }) => at);
  const first = floorTo(now, MINUTE) - SPARK + MINUTE;
  return Array.from({ length: SPARK_MINUTES }, (_, index) => read(byTime.get(first + index * MINUTE) ?? []));
}

/** Over `span`, or since it was first heard of if that is less, but never over less than a minute. */
function perMinute(now: number, minutes: Minute[], span: number, firstSeen: number): number {
  const start = floorTo(now, MINUTE) - span + MINUTE;
  const within = minutes.filter(({ at }) => at >= start);
  const earliest = within[0]?.at ?? firstSeen;
  const since = Math.max(start, earliest < firstSeen - MINUTE ? earliest : firstSeen);
  return rounded(runsIn(within) / Math.max(1, (now - since) / MINUTE));
}

function alertsOf(alerts: OpenAlert[], queue: string, job: string | null): Queue['alerts'] {
  return alerts
    .filter((alert) => alert.queue === queue && alert.job === job)
    .map(({ condition, severity, since, message }) => ({ condition, severity, since: iso(since), text: message }));
}

function queueStatus(alerts: Queue['alerts'], busy: boolean): Queue['status'] {
  const conditions = alerts.map(({ condition }) => condition);
  if (conditions.includes('queue_stalled')) return 'stalled';
  if (conditions.includes('workers_missing')) return 'short';
  return conditions.length > 0 ? 'growing' : busy ? 'ok' : 'idle';
}

export async function queuesIn(view: View, fleet: Fleet, name?: string): Promise<Queue[]> {
  const { now } = view;
  const outages = await outagesSince(view, now - HISTORY);
  const serving = byQueue(await loadWorkers(view, fleet));
  const minutes = groupBy(await loadMinutes(view, fleet, SPARK, { queue: name }), ({ queue }) => queue);
  const open = await loadAlerts(view, fleet);
  return (await loadQueues(view, fleet, name === undefined ? undefined : [name])).map(
    ({ name, snapshot, firstSeen }) => {
      const own = minutes.get(name) ?? [];
      const depths = own.filter(({ at, depth }) => depth !== undefined && at >= now - 3 * STEP);
      const [first, last] = [depths[0], depths.at(-1)];
      const counted = runsIn(own) > 0;
      const alerts = alertsOf(open, name, null);
      // A dead worker's last snapshot is no longer the rate.
      const stalled = queueStatus(alerts, false) === 'stalled';
      const reported = snapshot && !stalled && now - snapshot.at < STEP ? (snapshot.throughput ?? 0) : 0;
      const throughput = counted ? perMinute(now, own, STEP, firstSeen) : reported;
      return {
        integration: fleet.name,
        name,
        status: queueStatus(alerts, Boolean(throughput || snapshot?.depth || snapshot?.active)),
        depth: snapshot?.depth ?? null,
        active: snapshot?.active ?? null,
        failed: snapshot?.failed ?? null,
        snapshot_at: isoOrNull(snapshot?.at),
        throughput_per_min: throughput,
        growth_per_min:
          first && last && first !== last
            ? rounded((((last.depth ?? 0) - (first.depth ?? 0)) * MINUTE) / (last.at - first.at))
            : null,
        workers: (serving.get(name) ?? []).filter((each) => statusOf(each, now, outages) !== 'offline').length,
        min_workers: minimumOf(fleet.settings, name) ?? null,
        depth_series: sparkline(now, own, (minute) => minute.find(({ job }) => job === null)?.depth ?? null),
        throughput_series: sparkline(now, own, (minute) => (counted ? runsIn(minute) : (minute[0]?.throughput ?? 0))),
        alerts,
      };
    },
  );
}

function percentiles(histogram: Histogram): Job['duration_ms'] {
  const [p50, p95, p99] = [percentile(histogram, 0.5), percentile(histogram, 0.95), percentile(histogram, 0.99)];
  return p50 === null || p95 === null || p99 === null ? null : { p50, p95, p99 };
}

export async function jobsIn(view: View, fleet: Fleet, queue?: string, job?: string): Promise<Job[]> {
  const { now } = view;
  let query = view.db
    .selectFrom('fleet_series')
    .select(['series', 'queue', 'job', 'created_at', 'seen_at'])
    .where('integration', '=', fleet.id);
  if (queue !== undefined) query = query.where('queue', '=', queue);
  query = job === undefined ? query.where('job', 'is not', null) : query.where('job', '=', job);
  const rows = await query.execute();
  const recent = await loadMinutes(view, fleet, SPARK, { queue, job });
  const minutes = groupBy(recent, (minute) => seriesOf(fleet.id, minute.queue, minute.job));
  const open = await loadAlerts(view, fleet);
  return rows.map((row) => {
    const own = minutes.get(row.series) ?? [];
    const { runs, failures, durations, waits } = merged(own);
    return {
      integration: fleet.name,
      queue: row.queue,
      name: row.job ?? '',
      runs,
      failures,
      rate_per_min: perMinute(now, own, SPARK, row.created_at),
      failure_rate: runs ? failures / runs : null,
      duration_ms: percentiles(durations),
      wait_ms: percentiles(waits),
      last_run_at: iso(row.seen_at),
      throughput_series: sparkline(now, own, runsIn),
      failure_series: sparkline(now, own, ([minute]) => minute?.failures ?? 0),
      duration_series: sparkline(now, own, ([minute]) => (minute ? measures.duration.valueOf(minute, 1) : null)),
      alerts: alertsOf(open, row.queue, row.job),
    };
  });
}
