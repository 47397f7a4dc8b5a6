// How a service hears people's answers with no public address: over a connection held open, or by asking.
import type { Destination } from '../../contract/deliveries.ts';
import type { State } from '../../contract/words.ts';
import type { Receipt, Sending } from '../delivery/service.ts';
import { type Change, type Engine, TOCSIN, type View } from '../kernel.ts';

export interface Hearing<Settings> extends Sending<Settings> {
  /** What `remember` was last given, on this daemon or another. */
  cursor: string | undefined;
  remember(cursor: string): Promise<void>;
}

export interface Listening<Settings> extends Hearing<Settings> {
  /** To be called once the service has accepted the connection. */
  connected(): Promise<void>;
}

/** A connection that one daemon at a time holds open. */
export interface Listener<Settings> {
  /** All that the connection depends on; undefined for none. Destinations that give the same share one. */
  account(destination: Destination & Settings): string | undefined;
  /** Runs until `signal` fires or the connection ends. What it throws is logged, so it holds no secret. */
  listen(listening: Listening<Settings>): Promise<void>;
}

/** A message that arrived, and may yet be answered. */
export interface Told {
  delivery: number;
  at: number;
  person: string | null;
  news: string;
  receipt: Receipt;
  group: number;
  /** The group's, now. */
  state: State;
  /** The group is firing, or this went to a responder after someone took it. */
  unanswered: boolean;
}

/** A question put to the service every few seconds, for as long as an answer may come. */
export interface Poller<Settings> {
  awaits(destination: Destination & Settings, told: Told, now: number): boolean;
  /** `told` is newest first. What it throws is logged, so it holds no secret. */
  poll(hearing: Hearing<Settings>, told: Told[]): Promise<void>;
}

declare module '../delivery/service.ts' {
  interface Service<Settings> {
    listener?: Listener<Settings>;
    poller?: Poller<Settings>;
  }
}

export interface ListenerRow {
  /** Also the key of its job. */
  name: string;
  cursor: string | null;
  /** When a poller next asks; null while it rests. */
  due_at: number | null;
  /** 1 while a listener's alert about itself is firing. */
  troubled: number;
}

declare module '../../store/tables.ts' {
  interface Tables {
    listeners: ListenerRow;
  }
}

/** Replay runs jobs on an engine that never started, and must not reach a real service. */
export const started = new WeakSet<Engine>();

export function rowNamed({ db }: View, name: string): Promise<ListenerRow | undefined> {
  return db.selectFrom('listeners').selectAll().where('name', '=', name).executeTakeFirst();
}

export async function updateRow({ db }: Change, name: string, fields: Partial<ListenerRow>): Promise<void> {
  await db.updateTable('listeners').set(fields).where('name', '=', name).execute();
}

export function hearingOf(
  view: View,
  row: ListenerRow,
  destination: Destination,
  signal: AbortSignal,
): Hearing<object> {
  const { engine, now } = view;
  let latest = row.cursor;
  return {
    destination,
    engine,
    now,
    signal,
    cursor: row.cursor ?? undefined,
    async remember(cursor) {
      if (cursor !== latest) await engine.change(TOCSIN, (change) => updateRow(change, row.name, { cursor }));
      latest = cursor;
    },
  };
}
