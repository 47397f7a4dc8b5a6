// What keeps an alert from paging, and how that is worded. Small, since every listing of groups needs it.
import { z } from 'zod';
import { plainLine, shorten } from './text.ts';

export const mute = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('silence'),
    id: z.string(),
    by: z.string(),
    comment: z.string(),
    until: z.number().nullable().describe('Epoch milliseconds; null when it never ends'),
  }),
  z.object({
    kind: z.literal('inhibition'),
    rule: z.string(),
    group: z.number().describe('The group that holds the inhibiting alert'),
    fingerprint: z.string().describe('Of the inhibiting alert'),
  }),
]);
export type Mute = z.infer<typeof mute>;

/** Enough of a silence's id to name it in a command. */
export function shortId(id: string): string {
  return id.slice(0, 8);
}

function muteText(mute: Mute): string {
  if (mute.kind === 'inhibition') return `#${mute.group} (inhibition ${mute.rule})`;
  const comment = mute.comment && `: ${shorten(plainLine(mute.comment), 80)}`;
  return `silence ${shortId(mute.id)} (${plainLine(mute.by)}${comment})`;
}

/** `muted by silence 965e6f4d (ada: deploy) and #4 (inhibition site-down)` */
export function mutedWhy(mutes: readonly Mute[]): string {
  const more = mutes.length > 3 ? ['others'] : [];
  return `muted by ${[...mutes.slice(0, 3).map(muteText), ...more].join(' and ')}`;
}

/** For the NEXT column, where a time may follow: whichever of them is due to end first. */
export function mutedNext(mutes: readonly Mute[], until: number | null): string {
  const first = mutes.find((mute) => (mute.kind === 'silence' ? mute.until : null) === until) ?? mutes[0];
  if (first?.kind !== 'silence') return `inhibited by #${first?.group}`;
  return until === null ? `muted by ${shortId(first.id)}` : `silence ${shortId(first.id)} ends`;
}
