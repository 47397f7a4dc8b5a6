import type { Mode } from '../../contract/silences.ts';

export interface SilenceRow {
  id: string;
  /** Null for every integration. */
  integration_id: string | null;
  /** A JSON list of matchers. */
  matchers: string;
  starts_at: number;
  ends_at: number | null;
  /** A JSON list of weekly windows, if it recurs. */
  windows: string | null;
  timezone: string | null;
  created_by: string;
  comment: string;
  updated_at: number;
}

/** A firing alert that matches the source side of an inhibition rule. */
export interface InhibitorRow {
  /** Stands for the rule and the values of its `equal` labels. */
  key: string;
  alert_id: number;
  group_number: number;
  /** It matches the target side too. */
  two_sided: number;
}

export interface ModeRow {
  integration_id: string;
  mode: Mode['mode'];
  started_at: number;
  ends_at: number;
  started_by: string;
  comment: string;
  group_number: number | null;
}

declare module '../../store/tables.ts' {
  interface Tables {
    silences: SilenceRow;
    inhibitors: InhibitorRow;
    modes: ModeRow;
  }
}
