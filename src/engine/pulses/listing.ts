import { DAY, iso, isoOrNull, MINUTE } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { groupBy } from '../../contract/grouped.ts';
import type { Parsed } from '../../contract/operations.ts';
import {
  HISTORY_STEPS,
  PULSE_STATUSES,
  type Pulse,
  type PulseDetail,
  type PulseStatus,
  type WhichPulse,
} from '../../contract/pulses.ts';
import { didYouMean } from '../../contract/suggest.ts';
import type { View } from '../kernel.ts';
import { publicUrl } from '../links.ts';
import { historyStrip } from './history.ts';
import { blankPulse } from './pulse-set.ts';
import type { PulseOutageRow, PulseRow } from './tables.ts';
import { checkName, HEARTBEAT, type Watch, watches } from './watch.ts';

/** Without the learned state, which is most of a row. */
const COLUMNS = [
  ...(['id', 'integration_id', 'kind', 'name', 'service', 'environment', 'count', 'history', 'reason'] as const),
  ...(['first_seen_at', 'last_seen_at', 'interval_ms', 'expected_at', 'due_at', 'down_since'] as const),
  ...(['running', 'paused'] as const),
];

export interface Listed {
  row: Pick<PulseRow, (typeof COLUMNS)[number]>;
  watch: Watch;
}

/** Those that have been heard from, and those that are only declared. */
export async function allPulses(view: View, integration?: string): Promise<Listed[]> {
  if (integration !== undefined) view.config.need('integrations', integration);
  const chosen = [...watches(view.config).values()].filter(
    (watch) => integration === undefined || watch.integration.name === integration,
  );
  const ids = chosen.map(({ id }) => id);
  const rows = await view.db.selectFrom('pulses').select(COLUMNS).where('integration_id', 'in', ids).execute();
  const stored = new Set(rows.map(({ id }) => id));
  const declared = chosen.flatMap((watch) => [
    ...[...watch.checks.keys()].map((name) => checkName(watch.id, 'check', name)),
    ...(watch.integration.heartbeat ? [checkName(watch.id, HEARTBEAT, HEARTBEAT)] : []),
  ]);
  const unheard = declared.map((name) => blankPulse(name, view.now)).filter(({ id }) => !stored.has(id));
  return [...rows, ...unheard].map((row) => ({ row, watch: watches(view.config).get(row.integration_id) as Watch }));
}

export async function findPulse(view: View, { name, integration, service, environment }: WhichPulse): Promise<Listed> {
  const all = await allPulses(view, integration);
  const [found, ...others] = all.filter(
    ({ row }) =>
      (row.id === name || row.name === name) &&
      (service ?? row.service) === row.service &&
      (environment ?? row.environment) === row.environment,
  );
  if (!found) {
    const names = all.map(({ row }) => row.name).filter((other) => other !== name);
    throw new Refusal('not_found', `There is no such pulse "${name}"${didYouMean(name, names)}.`);
  }
  if (others.length === 0) return found;
  const choices = [found, ...others.slice(0, 9)].map(
    ({ row, watch }) =>
      `${row.id} (${[watch.integration.name, row.service, row.environment].filter(Boolean).join(', ')})`,
  );
  throw new Refusal('invalid', `Several pulses are named "${name}"; give one of these ids: ${choices.join(', ')}.`);
}

function statusOf(row: Listed['row'], now: number): PulseStatus {
  const { expected_at: expected, due_at: due } = row;
  if (row.paused) return 'paused';
  if (row.down_since !== null) return 'down';
  if (row.running) return 'running';
  if (row.count === 0) return 'new';
  if (expected === null || due === null) return row.kind === 'event' ? 'learning' : 'up';
  // Half of an event's gaps are longer than its usual one, so it is late only on nearing its deadline.
  const late = row.kind === 'event' ? due - Math.min(30 * MINUTE, (due - expected) / 3) : expected;
  return now > late ? 'late' : 'up';
}

function present({ row, watch }: Listed, outages: readonly PulseOutageRow[], now: number): Pulse {
  const { id, kind, name, service, environment, count, reason, interval_ms, due_at, last_seen_at } = row;
  const from = last_seen_at ?? row.first_seen_at;
  const ratio = due_at === null ? null : due_at > from ? Math.max(0, now - from) / (due_at - from) : 1;
  return {
    id,
    integration: watch.integration.name,
    kind,
    name,
    service,
    environment,
    status: statusOf(row, now),
    cadence: watch.cadence(row),
    interval_ms,
    count,
    last_seen_at: isoOrNull(last_seen_at),
    expected_at: isoOrNull(row.expected_at),
    overdue_at: isoOrNull(due_at),
    overdue_ratio: ratio && Math.round(ratio * 1000) / 1000,
    down_since: isoOrNull(row.down_since),
    reason,
    history: historyStrip(row, outages, now),
  };
}

export async function listPulses(view: View, { integration, kind, status }: Parsed<'pulses.list'>): Promise<Pulse[]> {
  const recent = await view.db
    .selectFrom('pulse_outages')
    .selectAll()
    .where((row) => row.or([row('resolved_at', 'is', null), row('resolved_at', '>', view.now - HISTORY_STEPS * DAY)]))
    .execute();
  const outages = groupBy(recent, (outage) => outage.pulse_id);
  const order = (pulse: Pulse): string =>
    [PULSE_STATUSES.indexOf(pulse.status), pulse.integration, pulse.name, pulse.service, pulse.environment].join('\n');
  return (await allPulses(view, integration))
    .map((listed) => present(listed, outages.get(listed.row.id) ?? [], view.now))
    .filter((pulse) => (kind ?? pulse.kind) === pulse.kind && (status ?? pulse.status) === pulse.status)
    .map((pulse) => ({ pulse, key: order(pulse) }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .map(({ pulse }) => pulse);
}

export function heartbeatPath({ type, key }: { type: string; key?: string }): string {
  return `/integrations/v1/${type}/${key}/heartbeat/`;
}

export async function pulseDetail(view: View, which: WhichPulse, withUrl: boolean): Promise<PulseDetail> {
  const listed = await findPulse(view, which);
  const { id, kind, name } = listed.row;
  const { db } = view;
  const pings = await db.selectFrom('pulse_pings').selectAll().where('pulse_id', '=', id).execute();
  const outages = await db.selectFrom('pulse_outages').selectAll().where('pulse_id', '=', id).orderBy('id').execute();
  const { integration } = listed.watch;
  const paths = {
    event: '/v1/events',
    check: `/ping/${integration.key}/${name}`,
    heartbeat: heartbeatPath(integration),
  };
  return {
    ...present(listed, outages, view.now),
    url: withUrl ? publicUrl(view) + paths[kind] : null,
    recent: pings
      .sort((a, b) => b.number - a.number)
      .map(({ at, kind, exit_code, duration_ms, body }) => ({ at: iso(at), kind, exit_code, duration_ms, body })),
    outages: outages.reverse().map(({ started_at, resolved_at, last_seen_at, reason }) => ({
      started_at: iso(started_at),
      resolved_at: isoOrNull(resolved_at),
      last_seen_at: isoOrNull(last_seen_at),
      reason,
    })),
  };
}
