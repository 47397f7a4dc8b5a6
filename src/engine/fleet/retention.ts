import { DAY, HOUR } from '../../contract/duration.ts';
import type { Change } from '../kernel.ts';
import { type Fleet, loadQueues } from './fleets.ts';
import type { OpenAlerts } from './open-alerts.ts';
import { HISTORY } from './tables.ts';

/** Three weeks, so that a weekly job keeps its baseline. */
const IDLE_SERIES = 21 * DAY;
const MINUTES = HOUR;
const MOST = { workers: 5000, lineage: 100_000 };

async function dropSeries({ db }: Change, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  for (const table of ['fleet_series', 'fleet_errors', 'fleet_minutes', 'fleet_baselines', 'fleet_points'] as const) {
    await db.deleteFrom(table).where('series', 'in', ids).execute();
  }
}

/** Its integration is gone. */
export async function dropFleet(change: Change, id: string): Promise<void> {
  const { db } = change;
  const rows = await db.selectFrom('fleet_series').select('series').where('integration', '=', id).execute();
  await dropSeries(
    change,
    rows.map(({ series }) => series),
  );
  for (const table of ['fleet_workers', 'fleet_dumps', 'fleet_queues', 'fleet_alerts', 'fleet_lineage'] as const) {
    await db.deleteFrom(table).where('integration', '=', id).execute();
  }
}

export async function forgetQueue(change: Change, { id }: Fleet, name: string, alerts: OpenAlerts): Promise<void> {
  const { db } = change;
  const own = await db
    .selectFrom('fleet_series')
    .select('series')
    .where('integration', '=', id)
    .where('queue', '=', name)
    .execute();
  await dropSeries(
    change,
    own.map(({ series }) => series),
  );
  await db.deleteFrom('fleet_queues').where('integration', '=', id).where('name', '=', name).execute();
  for (const alert of alerts.list()) if (alert.queue === name) alerts.clear(alert, alert.condition, 'Forgotten');
}

async function pruneSeries(change: Change, { id }: Fleet, alerts: OpenAlerts): Promise<void> {
  const { db, now } = change;
  const series = db.selectFrom('fleet_series').where('integration', '=', id);
  const idle = await series
    .select(['series', 'queue', 'job'])
    .where('seen_at', '<', now - IDLE_SERIES)
    .execute();
  await dropSeries(
    change,
    idle.map((row) => row.series),
  );
  for (const alert of alerts.list()) {
    if (alert.job !== null && idle.some(({ queue, job }) => queue === alert.queue && job === alert.job)) {
      alerts.clear(alert, alert.condition, 'Forgotten');
    }
  }
  await db
    .deleteFrom('fleet_points')
    .where('series', 'in', series.select('series'))
    .where('at', '<', now - HISTORY)
    .execute();
  // Minutes that a baseline has yet to learn from stay, and so do those of a series whose past is still coming in.
  const judged = db
    .selectFrom('fleet_baselines as baseline')
    .innerJoin('fleet_series', 'fleet_series.series', 'baseline.series')
    .select('baseline.series')
    .where('baseline.integration', '=', id)
    .where('next_at', '>', now - MINUTES / 2)
    .where('created_at', '<', now - MINUTES / 2);
  await db
    .deleteFrom('fleet_minutes')
    .where('series', 'in', judged)
    .where('at', '<', now - MINUTES)
    .execute();
}

export async function prune(change: Change, fleet: Fleet, alerts: OpenAlerts): Promise<void> {
  const { db, now } = change;
  const { id } = fleet;
  await pruneSeries(change, fleet, alerts);
  for (const { name, lastSeen } of await loadQueues(change, fleet)) {
    if (lastSeen < now - IDLE_SERIES) await forgetQueue(change, fleet, name, alerts);
  }
  const workers = db.selectFrom('fleet_workers').where('integration', '=', id);
  const excess = await workers
    .select('seen_at')
    .orderBy('seen_at', 'desc')
    .offset(MOST.workers)
    .limit(1)
    .executeTakeFirst();
  // However many there are, one that spoke in the last hour stays.
  const lastDropped = Math.max(now - HISTORY, Math.min(excess?.seen_at ?? 0, now - HOUR));
  await db.deleteFrom('fleet_workers').where('integration', '=', id).where('seen_at', '<=', lastDropped).execute();
  await db
    .deleteFrom('fleet_dumps')
    .where('integration', '=', id)
    .where('key', 'not in', workers.select('key'))
    .execute();
  const lineage = db.selectFrom('fleet_lineage').select('at').where('integration', '=', id);
  const oldest = await lineage.orderBy('at', 'desc').offset(MOST.lineage).limit(1).executeTakeFirst();
  await db
    .deleteFrom('fleet_lineage')
    .where('integration', '=', id)
    .where('at', '<', Math.max(now - DAY, oldest?.at ?? 0))
    .execute();
}
