import { DAY, MINUTE } from '../../contract/duration.ts';

// The `integration` of every row is its resource id, which survives a rename.

export interface SeriesRow {
  series: string;
  integration: string;
  queue: string;
  /** Null for the queue's own series, its depth. */
  job: string | null;
  created_at: number;
  seen_at: number;
  /** The most recent runs. */
  runs: string;
}

declare module '../../store/tables.ts' {
  interface Tables {
    fleet_workers: { integration: string; key: string; seen_at: number; data: string };
    fleet_dumps: { integration: string; key: string; at: number; text: string };
    fleet_queues: { integration: string; name: string; seen_at: number; data: string };
    fleet_series: SeriesRow;
    fleet_errors: { series: string; data: string };
    fleet_minutes: { series: string; at: number; integration: string; data: string };
    fleet_baselines: { series: string; integration: string; next_at: number; limits: string; data: string | null };
    fleet_points: { series: string; at: number; data: string };
    fleet_alerts: { series: string; condition: string; integration: string; data: string };
    fleet_lineage: { integration: string; run: string; at: number; parent: string | null; chain: string | null };
    fleet_seen: { id: number; at: number; token: string; marks: string };
  }
}

/** How long workers and charts are kept, and how old an event's own time may be. */
export const HISTORY = 7 * DAY;
/** Baselines learn from one point this often. */
export const STEP = 5 * MINUTE;

export const floorTo = (at: number, step: number): number => Math.floor(at / step) * step;

/** Names are single lines, so a line break keeps them apart. */
export function seriesOf(integration: string, queue: string, job: string | null = null): string {
  return job === null ? `${integration}\n${queue}` : `${integration}\n${queue}\n${job}`;
}

/** Stands for the queues or jobs that are past their limit. */
export const OTHER = '(other)';
