import type { CalendarSlot } from '../../contract/schedules/config.ts';

// Rows name a schedule by its id, so they follow a rename. Overrides, swaps and calendar copies keep the times at which
// they came and went, so that a past decision can be made again from what was known then.

export interface OverrideRow {
  id: number;
  schedule_id: string;
  /** A JSON list of names. */
  users: string;
  start_at: number;
  end_at: number;
  note: string | null;
  created_by: string;
  created_at: number;
  removed_at: number | null;
}

export interface SwapRow {
  id: number;
  schedule_id: string;
  giver: string;
  taker: string | null;
  start_at: number;
  end_at: number;
  note: string | null;
  created_at: number;
  updated_at: number;
  taken_at: number | null;
  removed_at: number | null;
}

interface CalendarKey {
  schedule_id: string;
  slot: CalendarSlot;
}

declare module '../../store/tables.ts' {
  interface Tables {
    overrides: OverrideRow;
    swaps: SwapRow;
    calendar_copies: CalendarKey & { id: number; fetched_at: number; digest: string; body: string };
    calendar_checks: CalendarKey & { checked_at: number; good_at: number | null; error: string | null };
    schedule_watches: { schedule_id: string; state: string };
    feed_revocations: { user_id: string; times: number };
  }
}

/** An override or swap that was removed while it ran still holds for the time before that. */
export function heldSpan(
  row: OverrideRow | SwapRow,
  knownAt = Number.POSITIVE_INFINITY,
): { start: number; end: number } {
  const removed = row.removed_at !== null && row.removed_at <= knownAt ? row.removed_at : row.end_at;
  return { start: row.start_at, end: Math.min(row.end_at, removed) };
}
