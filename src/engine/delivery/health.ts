import { configChanged } from '../../contract/config.ts';
import { deliveryEvents } from '../../contract/deliveries.ts';
import { formatDuration, HOUR, MINUTE } from '../../contract/duration.ts';
import { deliveryReported } from '../../contract/replies.ts';
import { counted } from '../../contract/text.ts';
import { type Finding, OWN_INTEGRATION } from '../alerts/findings.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { raise } from '../alerts/ingest.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { type Change, type Deadline, on } from '../kernel.ts';
import { LOSS_HEARD_WITHIN, lostInARow, outlastedLosses } from './losses.ts';
import type { FailingRow } from './tables.ts';

const ALERTNAME = 'DestinationFailing';
/** An alert that someone resolved while the destination still fails comes back after this. */
const RAISE_AGAIN = HOUR;
const LOST = 'accepted, then reported ';

/** It accepts messages and loses them, so that it accepts another proves nothing yet. */
function isLosing(row: FailingRow | undefined): boolean {
  return row?.error.startsWith(LOST) ?? false;
}

function keepsFailing({ failures, given_up, since }: FailingRow, now: number): boolean {
  return given_up >= 3 || (failures >= 5 && now - since >= MINUTE);
}

/** The destination whose failing this group is about, if it is such a group. */
export function failingDestination({ integration, labels }: GroupRow): string | undefined {
  if (integration !== OWN_INTEGRATION) return undefined;
  const { alertname, destination } = JSON.parse(labels);
  return alertname === ALERTNAME ? destination : undefined;
}

function findingOf(destination: string, failing: FailingRow | undefined, now: number): Finding {
  const next = isLosing(failing)
    ? `Look in the service's own log. This ends once a page has gone ${formatDuration(LOSS_HEARD_WITHIN)} without being reported lost.`
    : `Try it with \`tocsin notify test --destination ${destination}\`.`;
  const message = failing
    ? `${counted(failing.failures, 'attempt')} in a row failed over ${formatDuration(now - failing.since)}. ` +
      `The last: ${failing.error}\n${next}`
    : 'It works again, or is no longer in the config.';
  return {
    key: `destination ${destination}`,
    status: failing ? 'firing' : 'resolved',
    title: `Destination ${destination} is failing`,
    message,
    severity: 'critical',
    labels: { alertname: ALERTNAME, destination },
  };
}

function failingAmong({ db }: Change, names: string[]): Promise<FailingRow[]> {
  return db.selectFrom('failing_destinations').selectAll().where('destination', 'in', names).execute();
}

export const reportHealth: Deadline<string> = {
  kind: 'delivery.health',
  elapsed: true,
  async due(change, names) {
    const raised = (await failingAmong(change, names)).filter(({ raised_at }) => raised_at !== null);
    const failing = new Map(raised.map((row) => [row.destination, row]));
    const findings = names.map((name) => findingOf(name, failing.get(name), change.now));
    await raise(change, OWN_INTEGRATION, findings);
  },
};

function report(change: Change, destination: string): void {
  change.schedule(reportHealth, destination, { key: `health ${destination}` });
}

async function forget(change: Change, rows: FailingRow[]): Promise<void> {
  if (rows.length === 0) return;
  for (const row of rows) if (row.raised_at !== null) report(change, row.destination);
  const names = rows.map((row) => row.destination);
  await change.db.deleteFrom('failing_destinations').where('destination', 'in', names).execute();
}

export const confirmArrival: Deadline<{ destination: string; delivery: number }> = {
  kind: 'delivery.confirm',
  elapsed: true,
  async due(change, pages) {
    for (const { destination, delivery } of pages) {
      const losing = (await failingAmong(change, [destination])).filter(isLosing);
      if (losing.length > 0 && (await outlastedLosses(change, destination, delivery))) await forget(change, losing);
    }
  },
};

/** Raises the alert, if the destination has earned it. */
function judged(change: Change, row: FailingRow): FailingRow {
  const { now } = change;
  if (!keepsFailing(row, now) || (row.raised_at !== null && now - row.raised_at < RAISE_AGAIN)) return row;
  report(change, row.destination);
  return { ...row, raised_at: now };
}

function unblemished(destination: string, now: number): Omit<FailingRow, 'error'> {
  return { destination, failures: 0, given_up: 0, since: now, raised_at: null };
}

/** A call that rang unanswered is no fault of the destination's. */
export const watchLosses = on([deliveryReported], async (change, events) => {
  for (const { data, group } of events) {
    const { destination, lost, missed, status } = data;
    if (lost === undefined || missed || !change.config.get('destinations', destination)) continue;
    if ((await change.unit(GroupSet).load([group])).some(failingDestination)) continue;
    const [row = unblemished(destination, change.now)] = await failingAmong(change, [destination]);
    const run = await lostInARow(change, destination, lost);
    const counts = { failures: Math.max(row.failures, run), given_up: Math.max(row.given_up, run) };
    const worse = judged(change, { ...row, ...counts, error: LOST + status });
    await change.put('failing_destinations', [worse], ['destination']);
  }
});

const { delivered, retrying, failed } = deliveryEvents;

export const watchHealth = on([delivered, retrying, failed], async (change, events) => {
  const { now, config } = change;
  const stored = await failingAmong(change, [...new Set(events.map(({ data }) => data.destination))]);
  const failing = new Map(stored.map((row) => [row.destination, row]));
  // Trouble in telling of a failing destination is not counted, or the alert would feed on itself.
  const groups = await change
    .unit(GroupSet)
    .load(events.map(({ type, group }) => (type === delivered.type ? null : group)));
  const ownAlerts = new Set<number | null>(groups.filter(failingDestination).map(({ number }) => number));
  const bundles = new Set<string>();
  for (const { type, data, group } of events) {
    const { destination } = data;
    // A bundle is on the timeline of each of its groups, but is one attempt.
    const bundle = data.bundle ? `${destination} ${data.person} ${data.channel}` : undefined;
    if (bundle && bundles.has(bundle)) continue;
    if (bundle) bundles.add(bundle);
    if (!('error' in data)) {
      const page = { destination, delivery: data.delivery };
      if (!isLosing(failing.get(destination))) failing.delete(destination);
      else if (data.news === 'firing') change.schedule(confirmArrival, page, { at: now + LOSS_HEARD_WITHIN });
    }
    if (!('error' in data) || ownAlerts.has(group) || !config.get('destinations', destination)) continue;
    const row = failing.get(destination) ?? unblemished(destination, now);
    const counts = { failures: row.failures + 1, given_up: row.given_up + Number(type === failed.type) };
    failing.set(destination, judged(change, { ...row, ...counts, error: String(data.error) }));
  }
  await forget(
    change,
    stored.filter((row) => failing.get(row.destination)?.since !== row.since),
  );
  await change.put('failing_destinations', [...failing.values()], ['destination']);
});

export const deliveriesFollowConfig = on([configChanged], async (change, events) => {
  const { db, config } = change;
  for (const { renamed } of events.map((event) => event.data)) {
    if (renamed?.kind !== 'destinations') continue;
    await db
      .updateTable('deliveries')
      .set({ destination: renamed.to })
      .where('destination', '=', renamed.from)
      .execute();
  }
  const failing = await db.selectFrom('failing_destinations').selectAll().execute();
  await forget(
    change,
    failing.filter(({ destination }) => !config.get('destinations', destination)),
  );
});
