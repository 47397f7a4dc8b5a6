import type { PulseKind } from '../../contract/pulses.ts';
import type { BatchChange, Engine } from '../kernel.ts';
import { type Ping, takePing } from './check-state.ts';
import { recordHistory } from './history.ts';
import { PulseSet } from './pulse-set.ts';
import { checkName, HEARTBEAT, integrationId, pulseId, watches } from './watch.ts';

interface Pinged {
  integration: string;
  check: string;
  ping: Ping;
  /** Make the check if there is none. */
  create?: boolean;
}

export type PingResult = 'taken' | 'created' | 'unknown' | 'full';

/** Resolves once the ping is on disk. */
export function pingCheck(engine: Engine, pinged: Pinged): Promise<PingResult> {
  return engine.batch(record, { ...pinged, kind: 'check' }, { lane: pinged.integration });
}

export async function pingHeartbeat(engine: Engine, integration: string): Promise<void> {
  await engine.batch(
    record,
    { integration, check: HEARTBEAT, ping: { kind: 'success' }, kind: HEARTBEAT },
    { lane: integration },
  );
}

const record: BatchChange<Pinged & { kind: PulseKind }, PingResult> = async (change, items) => {
  const { config, now } = change;
  const named = items.map((item) => {
    const name = checkName(integrationId(config, item.integration), item.kind, item.check);
    return { ...item, name, id: pulseId(name) };
  });
  const set = await PulseSet.load(
    change,
    named.map(({ id }) => id),
  );
  const results: PingResult[] = [];
  for (const { name, id, ping, create } of named) {
    const watch = watches(config).get(name.integration_id);
    const known = set.get(id) || name.kind === HEARTBEAT || watch?.check(name);
    const pulse = watch && (known || create) ? (set.get(id) ?? set.add(name, watch)) : undefined;
    results.push(pulse ? (known ? 'taken' : 'created') : watch && create ? 'full' : 'unknown');
    if (!pulse) continue;

    const { row, state } = pulse;
    const { kind, exitCode = null, body = '' } = ping;
    if (!known) state.created = true;
    // After a failure the job was heard from, so its downtime runs from the alert.
    const silentSince = state.failure ? null : row.last_seen_at;
    const took = takePing(state, ping, {
      timetable: pulse.watch.timetable(row),
      outages: set.outages,
      now,
      down: row.down_since !== null,
    });
    set.note(pulse, { at: now, kind, exit_code: exitCode, duration_ms: took ?? null, body });
    if (kind === 'log') continue;
    row.paused = 0;
    if (kind !== 'start') {
      row.count++;
      row.last_seen_at = now;
      row.history = recordHistory(row.history, [now]);
    }
    await set.review(pulse, { start: {}, success: { silentSince }, fail: { output: body } }[kind]);
  }
  await set.save();
  return results;
};
