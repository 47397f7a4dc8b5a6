import { MINUTE, SECOND } from '../../contract/duration.ts';
import { AlertSet } from '../alerts/alert-set.ts';
import { ingest } from '../alerts/ingest.ts';
import { integrationWithId } from '../alerts/integration-ids.ts';
import { downtimeWithin, outagesSince } from '../downtime.ts';
import type { Change, Deadline } from '../kernel.ts';
import { arrivalsFor, type Told } from './message.ts';
import type { ExpiryRow } from './tables.ts';

/** Prometheus repeats a recovery for 15 minutes; the row is kept so that those repeats cost as little as renewals. */
const RECOVERY_KEPT = 20 * MINUTE;
const MOST_AT_ONCE = 2000;
/** A sweep reads the whole table, so ends that are close together wait for one. */
const LEAST_GAP = SECOND;

export function dueAt({ firing, ends_at, seen_at }: ExpiryRow): number {
  return firing ? ends_at : seen_at + RECOVERY_KEPT;
}

/** One job serves all alerts. It is moved only to make it sooner, which a renewal never does. */
export function sweepBy(change: Change, at: number): void {
  const set = change.counters.sweep_at ?? 0;
  if (!Number.isFinite(at) || (set > 0 && set <= at)) return;
  change.count('sweep_at', at - set);
  change.schedule(sweep, null, { at, key: sweep.kind });
}

/** Ends the alerts through the ordinary path, so that the expiry is a stored signal like any recovery. */
async function expire(change: Change, id: string, rows: readonly ExpiryRow[]): Promise<void> {
  const fingerprints = rows.map(({ fingerprint }) => fingerprint);
  const its = change.db.deleteFrom('expiries').where('integration_id', '=', id);
  await its.where('fingerprint', 'in', fingerprints).execute();
  const integration = integrationWithId(change.config, id);
  if (!integration) return;
  const ended = new Map<string, Told>();
  for (const { fingerprint, status, labels } of await change.unit(AlertSet).load(integration.name, fingerprints)) {
    // With no end time, so that if Prometheus comes back, its alert is not taken for a straggler.
    const told: Told = { fingerprint, status: 'resolved', labels: JSON.parse(labels), annotations: {} };
    if (status === 'firing') ended.set(fingerprint, told);
  }
  await ingest(change, arrivalsFor(change, integration, [...ended.values()], true));
}

export const sweep: Deadline<null> = {
  kind: 'alerts.expire',
  async due(change) {
    const { db, now } = change;
    await db
      .deleteFrom('expiries')
      .where('firing', '=', 0)
      .where('seen_at', '<=', now - RECOVERY_KEPT)
      .execute();
    const ending = db.selectFrom('expiries').selectAll().where('firing', '=', 1).where('ends_at', '<=', now);
    const rows = await ending.limit(MOST_AT_ONCE).execute();
    const outages = await outagesSince(change, Math.min(now, ...rows.map(({ seen_at }) => seen_at)));
    // No renewal could arrive while tocsin was away, so that time is given back.
    const moved = rows.map((row) => ({
      ...row,
      ends_at: row.ends_at + downtimeWithin(outages, row.seen_at, now),
      seen_at: now,
    }));
    await change.put(
      'expiries',
      moved.filter(({ ends_at }) => ends_at > now),
      ['integration_id', 'fingerprint'],
    );
    const over = moved.filter(({ ends_at }) => ends_at <= now);
    for (const id of new Set(over.map(({ integration_id }) => integration_id))) {
      await expire(
        change,
        id,
        over.filter(({ integration_id }) => integration_id === id),
      );
    }
    change.count('sweep_at', -(change.counters.sweep_at ?? 0));
    sweepBy(change, rows.length === MOST_AT_ONCE ? now : Math.max(now + LEAST_GAP, await nextDue(change)));
  },
};

async function nextDue({ db }: Change): Promise<number> {
  const { end, seen } = await db
    .selectFrom('expiries')
    .select(({ fn }) => [
      fn.min<number | null>('ends_at').filterWhere('firing', '=', 1).as('end'),
      fn.min<number | null>('seen_at').filterWhere('firing', '=', 0).as('seen'),
    ])
    .executeTakeFirstOrThrow();
  // Forgetting a recovery is in no hurry, so a later sweep takes many at once.
  return Math.min(end ?? Number.POSITIVE_INFINITY, (seen ?? Number.POSITIVE_INFINITY) + 2 * RECOVERY_KEPT);
}
