import type { PulseKind } from '../../contract/pulses.ts';

export interface PulseRow {
  id: string;
  /** The config's id for it, which outlives a rename. */
  integration_id: string;
  kind: PulseKind;
  name: string;
  service: string | null;
  environment: string | null;
  count: number;
  first_seen_at: number;
  last_seen_at: number | null;
  interval_ms: number | null;
  expected_at: number | null;
  due_at: number | null;
  /** When its job is set for. Pings move `due_at` on and leave the job be, so a busy pulse costs no job writes. */
  wake_at: number | null;
  down_since: number | null;
  reason: string | null;
  running: number;
  paused: number;
  pings: number;
  history: string;
  /** An `EventState` or a `CheckState`. */
  state: string;
}

export interface PingRow {
  pulse_id: string;
  /** Slots are used in turn, so the table needs no pruning. */
  slot: number;
  number: number;
  at: number;
  kind: 'success' | 'start' | 'fail' | 'log';
  exit_code: number | null;
  duration_ms: number | null;
  body: string;
}

export interface PulseOutageRow {
  id: number;
  pulse_id: string;
  started_at: number;
  resolved_at: number | null;
  last_seen_at: number | null;
  reason: string;
}

declare module '../../store/tables.ts' {
  interface Tables {
    pulses: PulseRow;
    pulse_pings: PingRow;
    pulse_outages: PulseOutageRow;
    heron_projects: { id: number; integration_id: string };
  }
}
