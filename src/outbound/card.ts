import { DateTime } from 'luxon';
import { formatDuration } from '../contract/duration.ts';
import type { Group } from '../contract/groups.ts';
import { counted, lines, plainLine, plainText } from '../contract/text.ts';
import { type Labels, type Severity, severityRank } from '../contract/words.ts';
import type { Message, Page } from '../engine/delivery/service.ts';
import type { Engine } from '../engine/kernel.ts';
import { fit } from './fit.ts';

const LONGEST_LINK = 500;
const MOST_LABELS = 20;

/** A message in plain words, the same for every service. Each service escapes it, and cuts it to its own limits. */
export interface Card {
  /** `[CRITICAL] #142 DiskFull (db-1)` */
  headline: string;
  /** Since when and from where; or who has it; or when it fired, when it ended and how long that was. */
  status: string;
  /** The rest of a bundle, the sender's message, and the labels. */
  details: string;
  /** The sender's own page for it. */
  link?: string;
  /** The groups that it stands for; none for a notice. */
  groups: Group[];
  /** The highest among them while they fire; else undefined, and nobody should be woken. */
  alarm?: Severity;
}

const clean = (text: string): string => plainText(text).toWellFormed().trim();
export const cleanLine = (text: string): string => plainLine(text).toWellFormed();

/** `5 Jan 10:00 UTC` */
export function timeIn(iso: string, zone: string): string {
  return DateTime.fromISO(iso, { zone, locale: 'en-US' }).toFormat('d LLL HH:mm ZZZZ');
}

function statusOf({ news, group, at, request }: Page, zone: string): string {
  const time = (iso: string): string => timeIn(iso, zone);
  const fired = time(group.created_at);
  if (request) return `${cleanLine(request)}; fired ${fired}`;
  if (news === 'firing') {
    const alerts = counted(group.firing_count || group.alerts_count, 'alert');
    return `Firing since ${fired}: ${alerts} from ${group.integration}`;
  }
  if (news === 'acknowledged') return `Acknowledged by ${group.acknowledged_by}; fired ${fired}`;
  if (news === 'silenced') {
    const until = group.silenced_until ? ` until ${time(group.silenced_until)}` : '';
    return `Silenced by ${group.silenced_by}${until}; fired ${fired}`;
  }
  const ended = group.resolved_at ?? at;
  const lasted = formatDuration(Date.parse(ended) - Date.parse(group.created_at));
  const by = group.resolved_by ? ` by ${group.resolved_by}` : '';
  return `Fired ${fired}, resolved ${time(ended)}${by}, lasted ${lasted}`;
}

/** Anyone who can raise an alert writes its link, so only a web address of modest length is passed on. */
function webLink(link: string | null): string | undefined {
  if (!link || !/^https?:\/\//i.test(link) || !URL.canParse(link)) return undefined;
  const { href } = new URL(link);
  return href.length <= LONGEST_LINK ? href : undefined;
}

/** At most 20, with names of 50 characters and values of 200. */
export function someLabels({ labels }: Group): Labels {
  const kept = Object.entries(labels).slice(0, MOST_LABELS);
  return Object.fromEntries(kept.map(([name, value]) => [fit(cleanLine(name), 50), fit(cleanLine(value), 200)]));
}

function pageCard(page: Page, zone: string): Card {
  const { group, news, bundled = [] } = page;
  const groups = [group, ...bundled];
  const worst = groups.reduce((a, b) => (severityRank(b.severity) > severityRank(a.severity) ? b : a)).severity;
  const alarm = news === 'firing' ? worst : undefined;
  const more = bundled.length > 0 ? ` and ${bundled.length} more:` : '';
  const others = bundled.map((other) => `#${other.number} ${other.severity}: ${fit(cleanLine(other.title), 80)}`);
  const labels = Object.entries(someLabels(group)).map(([name, value]) => `${name}=${value}`);
  return {
    headline: `[${(alarm ?? news).toUpperCase()}] #${group.number}${more} ${cleanLine(group.title)}`.trim(),
    status: lines(page.request && fit(cleanLine(page.request), 160), statusOf(page, zone)),
    details: lines(...others, group.message !== group.title && clean(group.message), labels.join(' ')),
    link: webLink(group.link),
    groups,
    alarm,
  };
}

/** Times are in the recipient's own zone, and in UTC for a shared channel. */
export async function cardOf(message: Message, engine: Engine): Promise<Card> {
  if (message.news === 'notice') {
    return { headline: cleanLine(message.title) || 'Notice', status: '', details: clean(message.text), groups: [] };
  }
  const { config } = await engine.view();
  return pageCard(message, (message.to && config.get('users', message.to.name)?.timezone) ?? 'UTC');
}

/** For a message that carries no button of its own. */
export function commandHint({ alarm, groups }: Card): string | undefined {
  const numbers = groups.slice(0, 10).map(({ number }) => number);
  return alarm && `To acknowledge: tocsin ack ${numbers.join(' ')}`;
}

/** What another paging service knows the group by, the same from trigger to resolve. A notice has its own. */
export function keyOf(message: Message): string {
  return `tocsin-${message.news === 'notice' ? message.id : message.group.id}`;
}
