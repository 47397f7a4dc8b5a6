import { Refusal } from '../../contract/errors.ts';
import type { Integration } from '../../contract/integrations.ts';
import type { Change, Engine } from '../kernel.ts';
import { AlertSet } from './alert-set.ts';
import { arrivalOf, type Finding, integrationNamed } from './findings.ts';
import { GroupSet } from './group-set.ts';
import { Grouping } from './grouping.ts';
import { Prepared } from './prepare.ts';
import type { Arrival } from './signal.ts';
import { Suspensions } from './suspensions.ts';
import type { SignalRow } from './tables.ts';

/** For each arrival, the number of the group it went to; null for a recovery of something unknown. */
type Placed = (number | null)[];

/** Reads a sender's payloads and stores them, all or none. Once this resolves, they are on disk. */
export function receive(engine: Engine, integration: Integration, payloads: readonly unknown[]): Promise<Placed> {
  const { name, type } = integration;
  const format = engine.parts.senders.find((sender) => sender.type === type);
  const read = format?.read;
  if (!read) throw new Refusal('invalid', `A ${type} integration takes no alerts directly.`);
  const arrivals = payloads.map((payload) => ({
    integration: name,
    format: type,
    payload,
    signal: read(payload, integration),
  }));
  const weight = arrivals.reduce((sum, { signal }) => sum + signal.alerts.length, 0);
  return engine.batch(ingestRequests, arrivals, { lane: name, weight });
}

/** Raises or clears alerts of tocsin's own making, within a change that is under way. */
export function raise(change: Change, integration: string, findings: readonly Finding[]): Promise<Placed> {
  return ingest(
    change,
    findings.map((finding) => arrivalOf(integration, finding)),
  );
}

async function ingestRequests(change: Change, requests: Arrival[][]): Promise<Placed[]> {
  const placed = await ingest(change, requests.flat());
  let taken = 0;
  return requests.map(({ length }) => {
    taken += length;
    return placed.slice(taken - length, taken);
  });
}

/** The hot path: a few reads for the whole batch, the rules in memory, then a few writes. */
export async function ingest(change: Change, arrivals: readonly Arrival[]): Promise<Placed> {
  const { config, now } = change;
  const around = { config, suspensions: Suspensions.of(change.engine) };
  const batch = arrivals.map(
    (arrival) => new Prepared(arrival, integrationNamed(config, arrival.integration), now, around),
  );
  const integrations = [...new Set(arrivals.map((arrival) => arrival.integration))];
  for (const name of integrations) {
    await loadNamed(
      change,
      name,
      batch.filter(({ integration }) => integration.name === name),
    );
  }
  const signals: SignalRow[] = [];
  const after_event = change.counters.event ?? 0;
  for (const prepared of batch) {
    const id = change.count('signal');
    const group = await new Grouping(change, prepared, id).run();
    const { integration, format, payload } = prepared.arrival;
    const stored = {
      format,
      group_number: group?.number ?? null,
      config: config.version,
      after_event,
      payload: JSON.stringify(payload),
    };
    signals.push({ id, at: now, integration, ...stored });
  }
  await change.put('signals', signals);
  await change.put(
    'integration_arrivals',
    integrations.map((integration) => ({ integration, at: now })),
    ['integration'],
  );
  return signals.map((signal) => signal.group_number);
}

async function loadNamed(change: Change, integration: string, batch: Prepared[]): Promise<void> {
  const groups = change.unit(GroupSet);
  await groups.loadOpen(integration, [...new Set(batch.map(({ grouping }) => grouping))]);
  const fingerprints = batch.flatMap(
    ({ alerts, acknowledgedAlert }) => acknowledgedAlert ?? alerts.map(({ fingerprint }) => fingerprint),
  );
  const known = await change.unit(AlertSet).load(integration, fingerprints);
  await groups.load(known.map((alert) => alert.group_number));
}
