import type { ItemState, RunState } from '../../contract/workflows/runs.ts';

export interface CanvasRow {
  id: string;
  name: string;
  /** Ids of versions. */
  live: string | null;
  draft: string | null;
  versions: number;
  paused: string | null;
}

export interface RunRow {
  number: number;
  canvas: string;
  version: string;
  title: string;
  state: RunState;
  asking: number;
  /** 1 when an error began it, so that its own errors begin no more. */
  after_error: number;
  group_number: number | null;
  incident: number | null;
  /** A `DeadEnd`, as JSON. */
  dead_end: string | null;
  /** Characters of payload so far. */
  size: number;
  started_at: number;
  started_by: string;
  finished_at: number | null;
}

export interface ItemRow {
  id: number;
  run: number;
  node: string;
  /** `ready` has been reached and not yet looked at. */
  state: ItemState | 'ready';
  /** The queue in which it waits or holds a slot. */
  queue: string | null;
  inputs: string;
  outputs: string;
  settings: string | null;
  memo: string | null;
  note: string | null;
  error: string | null;
  wake_at: number | null;
  created_at: number;
  started_at: number | null;
  finished_at: number | null;
}

export type DeadEnd = Pick<ItemRow, 'id' | 'node'> & { note: string };

export interface QueueRow {
  name: string;
  held: number;
  queued: number;
}

declare module '../../store/tables.ts' {
  interface Tables {
    canvases: CanvasRow;
    canvas_versions: {
      id: string;
      canvas: string;
      number: number;
      document: string;
      created_at: number;
      created_by: string;
      published_at: number | null;
    };
    /** `owner` is a canvas's id; or a connection's, with no node. */
    canvas_hooks: { owner: string; node: string; token: string; sealed: string };
    canvas_memory: { id: number; canvas: string; namespace: string; fields: string };
    /** What services have delivered lately, so that a repeat starts nothing. */
    canvas_deliveries: { key: string; at: number };
    runs: RunRow;
    run_items: ItemRow;
    run_queues: QueueRow;
  }
}
