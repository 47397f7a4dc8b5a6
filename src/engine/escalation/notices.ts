import { noticeGiven } from '../../contract/escalation/events.ts';
import type { User } from '../../contract/people.ts';
import type { Channel } from '../../contract/personal-rules.ts';
import { channelsOf, type Line, lineTo } from '../delivery/channels.ts';
import { Outbox } from '../delivery/outbox.ts';
import type { Notice } from '../delivery/service.ts';
import type { Change } from '../kernel.ts';
import type { Scrub } from '../scrub.ts';
import { channelsNamed } from './rules.ts';

/** The channels of their default rules, or else all they have. Never a call, and a text only for want of another. */
function quietLines(change: Change, user: User): Line[] {
  const linesOn = (channels: Channel[]): Line[] =>
    [...new Set(channels)].flatMap((channel) => {
      const line = lineTo(change, user, channel);
      return typeof line === 'string' || channel === 'call' ? [] : [line];
    });
  const chosen = linesOn((user.notify?.default ?? []).flatMap((rule) => channelsNamed(user, rule)));
  const lines = chosen.length > 0 ? chosen : linesOn(channelsOf(user));
  return lines.length > 1 ? lines.filter(({ channel }) => channel !== 'sms') : lines;
}

/** Rewrites the notices that were given at these moments, in the log and in what was sent. */
export async function scrubNotices(change: Change, moments: number[], scrub: Scrub): Promise<void> {
  if (moments.length === 0) return;
  const subjects = change.config.names('users').map((name) => `user:${name}`);
  const events = change.db.selectFrom('events').selectAll().where('subject', 'in', subjects).where('at', 'in', moments);
  await scrub.events(change, await events.execute());
  const notices = change.db.selectFrom('deliveries').selectAll().where('group_number', 'is', null);
  await scrub.deliveries(change, await notices.where('created_at', 'in', moments).execute());
}

/** Tells a person plain news that needs no acknowledgment, at once. Gives the channels used, the console aside. */
export function tellPerson(change: Change, name: string, { title, text }: Pick<Notice, 'title' | 'text'>): Channel[] {
  const user = change.config.get('users', name);
  if (!user || user.disabled) return [];
  const lines = quietLines(change, user);
  for (const { destination, channel, address } of lines) {
    change.unit(Outbox).notice(destination, { title, text }, { name, channel, address, important: false });
  }
  const channels = lines.map(({ channel }) => channel);
  change.emit(noticeGiven, { user: name, title, text, channels }, { subject: `user:${name}` });
  return channels;
}
