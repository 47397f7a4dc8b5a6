import { MINUTE, SECOND } from '../../contract/duration.ts';
import { prepared } from '../../store/prepared.ts';
import type { Change, View } from '../kernel.ts';

/** One unbroken time at a console. One that goes on ends when it would if nothing more were heard. */
export interface Stay {
  user_name: string;
  from_at: number;
  to_at: number;
}

// Kept in the store, since the daemon that pages someone need not be the one their console is attached to.
declare module '../../store/tables.ts' {
  interface Tables {
    consoles: { id: string; user_name: string; seen_at: number };
    activity: { user_name: string; used_at: number };
    stays: Stay;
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

async function recordStay(change: Change): Promise<void> {
  const { db, now, actor: user_name } = change;
  const latest = await db
    .selectFrom('consoles')
    .innerJoin('activity', 'activity.user_name', 'consoles.user_name')
    .select(['seen_at', 'used_at'])
    .where('consoles.user_name', '=', user_name)
    .orderBy('seen_at', 'desc')
    .executeTakeFirst();
  const to_at = latest ? Math.max(now, Math.min(latest.seen_at + 2 * VOUCH_MS, latest.used_at + RECENT_MS)) : now;
  const theirs = db.selectFrom('stays').select('from_at').where('user_name', '=', user_name);
  const going = await theirs.where('to_at', '>', now).executeTakeFirst();
  if (going || to_at > now)
    await change.put('stays', [{ user_name, from_at: going?.from_at ?? now, to_at }], ['user_name', 'from_at']);
}

export async function consoleAttached(change: Change, id: string): Promise<void> {
  await change.db
    .deleteFrom('consoles')
    .where('seen_at', '<', change.now - RECENT_MS)
    .execute();
  await change.put('consoles', [{ id, user_name: change.actor, seen_at: change.now }], ['id']);
  await recordStay(change);
}

export async function consoleDetached(change: Change, id: string): Promise<void> {
  await change.db.deleteFrom('consoles').where('id', '=', id).execute();
  await recordStay(change);
}

export async function consoleUsed(change: Change): Promise<void> {
  await change.db.updateTable('consoles').set({ seen_at: change.now }).where('user_name', '=', change.actor).execute();
  await change.put('activity', [{ user_name: change.actor, used_at: change.now }], ['user_name']);
  await recordStay(change);
}

const stayingPast = prepared((db, at: number) => db.selectFrom('stays').select('user_name').where('to_at', '>', at));

/** Everyone who has a console attached and has used it lately. */
export async function atConsole({ engine, db, now }: View): Promise<Set<string>> {
  if (engine.parts.presentAt) return engine.parts.presentAt(now);
  return new Set((await stayingPast(db, now)).map((row) => row.user_name));
}

/** They are few, so all go in one step. */
export async function trimStays({ db }: Change, before: number): Promise<number> {
  await db.deleteFrom('stays').where('to_at', '<', before).execute();
  return 0;
}
