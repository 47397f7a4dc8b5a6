import type { BatchChange, Engine } from '../kernel.ts';
import { cadenceOf, isCurrent, takeOccurrences } from './event-state.ts';
import { recordHistory } from './history.ts';
import { PulseSet } from './pulse-set.ts';
import { integrationId, type PulseName, pulseId, watches } from './watch.ts';

/** One business event. */
export interface Occurrence {
  name: string;
  service: string;
  environment: string;
  /** By the sender's clock; left out, when it arrives. */
  at?: number;
  metadata?: unknown;
}

interface Delivery {
  integration: string;
  occurrences: Occurrence[];
}

const METADATA_KEPT = 2000;

/** Resolves once they are on disk, with the positions of those refused because the integration is full. */
export function recordOccurrences(engine: Engine, integration: string, occurrences: Occurrence[]): Promise<number[]> {
  return engine.batch(record, { integration, occurrences }, { lane: integration, weight: occurrences.length });
}

const record: BatchChange<Delivery, number[]> = async (change, deliveries) => {
  const { config, now } = change;
  const byPulse = new Map<string, { id: string; name: PulseName; times: number[]; latest: Occurrence; full?: true }>();
  const placed = deliveries.map(({ integration, occurrences }) => {
    const integration_id = integrationId(config, integration);
    return occurrences.map((occurrence) => {
      const { name, service, environment, at = now } = occurrence;
      const key = `${integration_id}\n${name}\n${service}\n${environment}`;
      let group = byPulse.get(key);
      if (!group) {
        const pulse: PulseName = { integration_id, kind: 'event', name, service, environment };
        group = { id: pulseId(pulse), name: pulse, times: [], latest: occurrence };
        byPulse.set(key, group);
      }
      // A time in the future would hide every silence until then.
      group.times.push(Math.min(at, now));
      if (at >= (group.latest.at ?? now)) group.latest = occurrence;
      return group;
    });
  });

  const groups = [...byPulse.values()];
  const set = await PulseSet.load(
    change,
    groups.map(({ id }) => id),
  );
  for (const group of groups) {
    const watch = watches(config).get(group.name.integration_id);
    const pulse = watch && (set.get(group.id) ?? set.add(group.name, watch));
    if (!pulse) {
      group.full = true;
      continue;
    }
    const { row, state } = pulse;
    const learning = pulse.watch.integration;
    const context = { learning, outages: set.outages, now, paused: row.paused === 1 };
    const [before, silentSince] = [cadenceOf(state, learning).last, row.last_seen_at];
    const news = takeOccurrences(state, group.times, context);
    if (news.length === 0) continue;
    const { last } = cadenceOf(state, learning);
    row.count += news.length;
    row.first_seen_at = Math.min(row.first_seen_at, news[0] ?? now);
    row.history = recordHistory(row.history, news);
    if (last > before) {
      row.last_seen_at = last;
      row.paused = 0;
      const body = (JSON.stringify(group.latest.metadata) ?? '').slice(0, METADATA_KEPT).toWellFormed();
      set.note(pulse, { at: last, kind: 'success', exit_code: null, duration_ms: null, body });
    }
    // What was only held up on its way ends no outage, unless the pulse is no longer overdue with it.
    const fresh = last > before && (row.down_since === null || isCurrent(state, learning, now));
    await set.review(pulse, fresh ? { silentSince } : {});
  }
  await set.save();
  return placed.map((own) => own.flatMap((group, index) => (group.full ? [index] : [])));
};
