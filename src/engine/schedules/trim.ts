import type { Change } from '../kernel.ts';
import { archivedBefore } from '../retention/index.ts';
import { rosterChanged } from './roster.ts';

/** Overrides and swaps say who was on call, so they are kept as long as incidents. */
export async function trimCovers(change: Change, _: number, limit: number): Promise<number> {
  const { db } = change;
  let most = 0;
  for (const table of ['overrides', 'swaps'] as const) {
    const ended = db.selectFrom(table).select('id').where('end_at', '<', archivedBefore(change));
    const ids = (await ended.limit(limit).execute()).map(({ id }) => id);
    await db.deleteFrom(table).where('id', 'in', ids).execute();
    most = Math.max(most, ids.length);
  }
  if (most > 0) rosterChanged(change);
  return most;
}
