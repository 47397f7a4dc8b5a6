import { configChanged } from '../../contract/config.ts';
import { deliveryEvents } from '../../contract/deliveries.ts';
import { formatDuration, HOUR, MINUTE } from '../../contract/duration.ts';
import { counted } from '../../contract/text.ts';
import { type Finding, OWN_INTEGRATION } from '../alerts/findings.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { raise } from '../alerts/ingest.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { type Change, type Deadline, on } from '../kernel.ts';
import type { FailingRow } from './tables.ts';

const ALERTNAME = 'DestinationFailing';
/** An alert that someone resolved while the destination still fails comes back after this. */
const RAISE_AGAIN = HOUR;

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
  const message = failing
    ? `${counted(failing.failures, 'attempt')} in a row failed over ${formatDuration(now - failing.since)}. ` +
      `The last: ${failing.error}\nTry it with \`tocsin notify test --destination ${destination}\`.`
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
    if (!('error' in data)) failing.delete(destination);
    if (!('error' in data) || ownAlerts.has(group) || !config.get('destinations', destination)) continue;
    const row = failing.get(destination) ?? { destination, failures: 0, given_up: 0, since: now, raised_at: null };
    const counts = { failures: row.failures + 1, given_up: row.given_up + Number(type === failed.type) };
    const worse = { ...row, ...counts, error: String(data.error) };
    failing.set(destination, worse);
    if (!keepsFailing(worse, now) || (row.raised_at !== null && now - row.raised_at < RAISE_AGAIN)) continue;
    worse.raised_at = now;
    report(change, destination);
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
