import type { Event } from './events.ts';
import type { Group, GroupCounts } from './groups.ts';

/** One message of `GET /api/tocsin/v1/stream?after=ID` (server-sent events). An empty one comes every few seconds. */
export interface Frame {
  /** Resume from here. */
  last_event: number;
  /** The daemon's clock, which decides every deadline shown. */
  now: string;
  events: Event[];
  /** Each group that those events touched, as it is now. */
  groups: Group[];
  counts: GroupCounts;
  /** The events after the one asked for are gone, or belong to another store: load everything again. */
  reset?: true;
  /** Why the daemon cannot store alerts just now. */
  trouble?: string;
}

export const STREAM_BEAT_MS = 5000;
