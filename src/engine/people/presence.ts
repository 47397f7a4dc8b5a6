import { MINUTE, SECOND } from '../../contract/duration.ts';
import type { Change, View } from '../kernel.ts';

// Kept in the store, since the daemon that pages someone need not be the one their console is attached to.
declare module '../../store/tables.ts' {
  interface Tables {
    consoles: { id: string; user_name: string; seen_at: number };
    activity: { user_name: string; used_at: number };
  }
}

declare module '../kernel.ts' {
  interface Parts {
    /** Stands in for the consoles, in replay. */
    presentAt?(time: number): Set<string>;
  }
}

/** How often a daemon vouches for each stream it holds. */
export const VOUCH_MS = 20 * SECOND;
/** A console left open overnight is not a person watching. */
const RECENT_MS = 10 * MINUTE;

export async function consoleAttached(change: Change, id: string): Promise<void> {
  await change.db
    .deleteFrom('consoles')
    .where('seen_at', '<', change.now - RECENT_MS)
    .execute();
  await change.put('consoles', [{ id, user_name: change.actor, seen_at: change.now }], ['id']);
}

export async function consoleDetached(change: Change, id: string): Promise<void> {
  await change.db.deleteFrom('consoles').where('id', '=', id).execute();
}

export async function consoleUsed(change: Change): Promise<void> {
  await change.db.updateTable('consoles').set({ seen_at: change.now }).where('user_name', '=', change.actor).execute();
  await change.put('activity', [{ user_name: change.actor, used_at: change.now }], ['user_name']);
}

/** Everyone who has a console attached and has used it lately. */
export async function atConsole({ engine, db, now }: View): Promise<Set<string>> {
  if (engine.parts.presentAt) return engine.parts.presentAt(now);
  const rows = await db
    .selectFrom('consoles')
    .innerJoin('activity', 'activity.user_name', 'consoles.user_name')
    .select('consoles.user_name')
    .where('seen_at', '>', now - 2 * VOUCH_MS)
    .where('used_at', '>', now - RECENT_MS)
    .execute();
  return new Set(rows.map((row) => row.user_name));
}
