import { DAY } from '../contract/duration.ts';
import { Refusal } from '../contract/errors.ts';
import { MOST_PAST_GROUPS, type PastGroup } from '../contract/history.ts';
import { BODY_LIMIT } from '../contract/http.ts';
import type { Draft } from './draft.ts';
import type { Document, Report } from './report.ts';

/** So many of the largest groups still fit one request. */
const ASKED_AT_ONCE = 500;
const ENVELOPE = 1024;

const sizeOf = (value: unknown): number => Buffer.byteLength(JSON.stringify(value)) + 1;

/** Refuses what one commit cannot take, and says how far back would fit. */
function checkRoom({ choices }: Draft, groups: PastGroup[], config: Document): void {
  let room = BODY_LIMIT - ENVELOPE - sizeOf(config);
  const over = groups.toReversed().find((group, newer) => {
    room -= sizeOf(group);
    return room < 0 || newer >= MOST_PAST_GROUPS;
  });
  if (!over) return;
  const days = Math.max(1, Math.floor((choices.now - Date.parse(over.created_at)) / DAY));
  throw new Refusal(
    'too_large',
    `${groups.length} resolved groups are more than one commit takes. Nothing was changed. ` +
      `Take the newest with --history ${days}d, then run it again for the rest.`,
  );
}

/** Of a source's resolved groups, oldest first, those that the daemon would add. */
export async function newHistory(
  draft: Draft,
  source: string,
  found: PastGroup[],
  config: Document,
): Promise<{ groups: PastGroup[]; counts: Report['history'] }> {
  const wanted = new Set<string>();
  let too_old = 0;
  for (let done = 0; done < found.length; done += ASKED_AT_ONCE) {
    draft.progress('checking history', done, found.length);
    const groups = found.slice(done, done + ASKED_AT_ONCE);
    const answer = await draft.client.call('groups.import', { source, groups, dry_run: true });
    for (const id of answer.added) wanted.add(id);
    too_old += answer.too_old;
  }
  const groups = found.filter(({ id }) => wanted.has(id));
  checkRoom(draft, groups, config);
  return { groups, counts: { found: found.length, added: groups.length, too_old } };
}
