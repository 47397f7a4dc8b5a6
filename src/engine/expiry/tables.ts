/**
 * What Prometheus last said of one alert. Narrow, and with no index but its key, since a renewal reads and writes
 * this row and nothing else. Rows lie in the order they first came, which is the order Prometheus repeats them in,
 * so a commit dirties few pages.
 */
export interface ExpiryRow {
  integration_id: string;
  fingerprint: string;
  firing: number;
  /** Of all that a repeat must leave unchanged to be a mere renewal; `UNSETTLED` when none may be taken for one. */
  digest: number;
  starts_at: number;
  ends_at: number;
  /** The sender named the end; otherwise it is `resolve_timeout` after the post. */
  end_given: number;
  seen_at: number;
}

export const UNSETTLED = 0;

declare module '../../store/tables.ts' {
  interface Tables {
    expiries: ExpiryRow;
  }
}
