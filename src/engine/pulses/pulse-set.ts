import { MOST_PULSES, pulseEvents } from '../../contract/pulses.ts';
import type { Finding } from '../alerts/findings.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { raise } from '../alerts/ingest.ts';
import { type Outage, outagesSince } from '../downtime.ts';
import type { Change, Deadline } from '../kernel.ts';
import { type CheckState, checkOutlook } from './check-state.ts';
import { type EventState, eventOutlook } from './event-state.ts';
import type { PingRow, PulseRow } from './tables.ts';
import { type PulseName, pulseId, type Watch, watches } from './watch.ts';
import { downFinding, recoveryFinding, unwatchedFinding } from './wording.ts';

const PINGS_KEPT = 20;
const OUTAGES_KEPT = 100;

export interface Held {
  row: PulseRow;
  state: CheckState & EventState;
  watch: Watch;
}

export const pulseDue: Deadline<string> = {
  kind: 'pulse.due',
  async due(change, ids) {
    const set = await PulseSet.load(change, ids);
    for (const pulse of set.all()) {
      pulse.row.wake_at = null;
      await set.review(pulse);
    }
    await set.save();
  },
};

export function blankPulse(name: PulseName, now: number): PulseRow {
  const times = { last_seen_at: null, interval_ms: null, expected_at: null, due_at: null, wake_at: null };
  const marks = { down_since: null, reason: null, running: 0, paused: 0, pings: 0, history: '[]', state: '{}' };
  return { id: pulseId(name), ...name, count: 0, first_seen_at: now, ...times, ...marks };
}

const tally = (integration: string): string => `pulses ${integration}`;

/** The pulses that one change touches: read together, changed in memory, written together. */
export class PulseSet {
  private readonly pings = new Map<string, PingRow>();
  private readonly findings = new Map<string, Finding[]>();

  private constructor(
    private readonly change: Change,
    private readonly held: Map<string, Held>,
    /** The daemon's own, as far back as any of these pulses needs. */
    readonly outages: Outage[],
  ) {}

  static async load(change: Change, ids: string[]): Promise<PulseSet> {
    const held = new Map<string, Held>();
    let since = change.now;
    for (const row of await change.db.selectFrom('pulses').selectAll().where('id', 'in', ids).execute()) {
      const watch = watches(change.config).get(row.integration_id);
      if (!watch) continue;
      const state: Held['state'] = JSON.parse(row.state);
      held.set(row.id, { row, state, watch });
      since = Math.min(since, row.last_seen_at ?? since, state.runs?.[0]?.at ?? since);
    }
    return new PulseSet(change, held, await outagesSince(change, since));
  }

  all(): Held[] {
    return [...this.held.values()];
  }

  get(id: string): Held | undefined {
    return this.held.get(id);
  }

  /** Undefined when the integration has as many pulses as it may. */
  add(name: PulseName, watch: Watch): Held | undefined {
    const { change } = this;
    const declared = name.kind === 'heartbeat' || watch.check(name);
    if (!declared && (change.counters[tally(watch.id)] ?? 0) >= MOST_PULSES) return undefined;
    change.count(tally(watch.id));
    const pulse = { row: blankPulse(name, change.now), state: {}, watch };
    this.held.set(pulse.row.id, pulse);
    return pulse;
  }

  note({ row }: Held, ping: Omit<PingRow, 'pulse_id' | 'slot' | 'number'>): void {
    const slot = row.pings++ % PINGS_KEPT;
    this.pings.set(`${row.id} ${slot}`, { pulse_id: row.id, slot, number: row.pings, ...ping });
  }

  /**
   * Works out when a pulse is next due, and alerts if that has passed. One that is down recovers only given
   * `silentSince`, when it was last seen before this sign of life; given `output`, it alerts again.
   */
  async review(pulse: Held, news: { silentSince?: number | null; output?: string } = {}): Promise<void> {
    const { change } = this;
    const { row, state, watch } = pulse;
    const outlook =
      row.kind === 'event'
        ? eventOutlook(state, watch.integration, this.outages)
        : checkOutlook(state, watch.timetable(row), this.outages);
    const due = row.paused ? undefined : outlook.due;
    const overdue = due !== undefined && due <= change.now;
    row.interval_ms = outlook.interval ?? null;
    row.running = state.runs?.length ?? 0;
    if (row.down_since !== null && !overdue && news.silentSince !== undefined) {
      const since = Math.min(row.down_since, news.silentSince ?? row.down_since);
      change.emit(
        pulseEvents.up,
        { ...this.named(pulse), downtime: change.now - since },
        { subject: `pulse:${row.id}` },
      );
      await this.endOutage(pulse, recoveryFinding(row, watch, since, change.now));
    }
    if (row.down_since === null) {
      row.expected_at = row.paused ? null : (outlook.expected ?? null);
      row.due_at = due === 0 ? change.now : (due ?? null);
    }
    if (overdue && (row.down_since === null || news.output !== undefined)) {
      row.reason = outlook.reason;
      if (row.down_since === null) await this.beginOutage(pulse);
      this.find(watch, downFinding(row, watch, change.now, news.output));
    }
    if (row.down_since === null && due !== undefined && (row.wake_at === null || due < row.wake_at)) {
      row.wake_at = due;
      change.schedule(pulseDue, row.id, { at: due, key: `pulse ${row.id}` });
    }
  }

  /** Ends its alert although it has not recovered. `why` completes "It …". */
  async standDown(pulse: Held, why: string): Promise<void> {
    this.change.emit(pulseEvents.unwatched, { ...this.named(pulse), why }, { subject: `pulse:${pulse.row.id}` });
    if (pulse.row.down_since !== null) await this.endOutage(pulse, unwatchedFinding(pulse.row, pulse.watch, why));
  }

  async remove(pulse: Held, why: string): Promise<void> {
    await this.standDown(pulse, why);
    this.held.delete(pulse.row.id);
    this.change.count(tally(pulse.watch.id), -1);
    await deletePulses(this.change, [pulse.row.id]);
  }

  async save(): Promise<void> {
    const { change } = this;
    const rows = this.all().map(({ row, state }) => ({ ...row, state: JSON.stringify(state) }));
    await change.put('pulses', rows, ['id']);
    await change.put('pulse_pings', [...this.pings.values()], ['pulse_id', 'slot']);
    for (const [integration, findings] of this.findings) await this.tell(integration, findings);
  }

  private async tell(integration: string, findings: Finding[]): Promise<void> {
    const numbers = await raise(this.change, integration, findings);
    const groups = this.change.unit(GroupSet);
    // A recovery leaves a group's message as it was, and those told of the end want to know how long it lasted.
    for (const [index, { status, message }] of findings.entries()) {
      const number = numbers[index];
      if (status === 'firing' || !number) continue;
      const group = groups.loaded(number);
      group.message = `${message}\n\n${group.message}`;
      groups.save(group);
    }
  }

  private named({ row, watch }: Held): { integration: string; name: string } {
    return { integration: watch.integration.name, name: row.name };
  }

  private find({ integration }: Watch, finding: Finding): void {
    const findings = this.findings.get(integration.name) ?? [];
    findings.push(finding);
    this.findings.set(integration.name, findings);
  }

  private async beginOutage(pulse: Held): Promise<void> {
    const { change } = this;
    const { id: pulse_id, last_seen_at } = pulse.row;
    const reason = pulse.row.reason ?? '';
    pulse.row.down_since = change.now;
    change.emit(pulseEvents.down, { ...this.named(pulse), reason }, { subject: `pulse:${pulse_id}` });
    const id = change.count('pulse_outage');
    await change.put('pulse_outages', [
      { id, pulse_id, started_at: change.now, resolved_at: null, last_seen_at, reason },
    ]);
    const own = change.db.selectFrom('pulse_outages').select('id').where('pulse_id', '=', pulse_id);
    await change.db
      .deleteFrom('pulse_outages')
      .where('pulse_id', '=', pulse_id)
      .where('id', '<=', own.orderBy('id', 'desc').limit(1).offset(OUTAGES_KEPT))
      .execute();
  }

  private async endOutage({ row, watch }: Held, finding: Finding): Promise<void> {
    row.down_since = null;
    row.reason = null;
    this.find(watch, finding);
    await this.change.db
      .updateTable('pulse_outages')
      .set({ resolved_at: this.change.now })
      .where('pulse_id', '=', row.id)
      .where('resolved_at', 'is', null)
      .execute();
  }
}

export async function deletePulses(change: Change, ids: string[]): Promise<void> {
  for (const id of ids) change.cancel(`pulse ${id}`);
  await change.db.deleteFrom('pulses').where('id', 'in', ids).execute();
  await change.db.deleteFrom('pulse_pings').where('pulse_id', 'in', ids).execute();
  await change.db.deleteFrom('pulse_outages').where('pulse_id', 'in', ids).execute();
}
