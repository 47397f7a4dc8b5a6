import type { Kysely } from 'kysely';

// Columns are text, integer or real on both databases: times are epoch milliseconds, flags 0 or 1, documents JSON text.

export interface EventRow {
  id: number;
  at: number;
  type: string;
  group_number: number | null;
  subject: string | null;
  actor: string;
  text: string;
  data: string;
}

export interface JobRow {
  id: number;
  kind: string;
  key: string | null;
  tag: string | null;
  /** Empty for a deadline. */
  pool: string;
  lane: string | null;
  due_at: number;
  /** When it may next be taken: its due time, the end of its lease, or null while it waits its turn in its lane. */
  ready_at: number | null;
  lease: string | null;
  attempts: number;
  data: string;
}

/** Each engine folder adds its own tables to this interface. */
export interface Tables {
  head: { id: number; counters: string };
  migrations: { name: string; applied_at: number };
  events: EventRow;
  jobs: JobRow;
}

export type Db = Kysely<Tables>;
