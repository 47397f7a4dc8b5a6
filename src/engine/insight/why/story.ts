import { consolePaged, deliveryEvents } from '../../../contract/deliveries.ts';
import { escalationEvents, someOf } from '../../../contract/escalation/events.ts';
import type { Event } from '../../../contract/events.ts';
import { append } from '../../../contract/grouped.ts';
import { type Group, groupEvents } from '../../../contract/groups.ts';
import type { Sentence } from '../../../contract/insight/why.ts';
import { webhookEvents } from '../../../contract/webhooks.ts';
import { eventOf } from '../../../store/event-log.ts';
import { noSuchGroup } from '../../alerts/group-set.ts';
import { groupsNumbered } from '../../alerts/present.ts';
import type { Config } from '../../config/config.ts';
import { configAt } from '../../config/versions.ts';
import type { View } from '../../kernel.ts';
import { isA, ofType, type Typed } from '../log.ts';

const MOST_EVENTS = 5000;

export type Opened = Typed<ReturnType<typeof groupEvents.opened.data.parse>>;

/** All that is on record of one group. */
export interface Story {
  view: View;
  group: Group;
  events: Event[];
  /** There are later events than these. */
  cut: boolean;
  /** Missing only for a group that did not come through a route, such as one imported. */
  opened: Opened | undefined;
  /** As it was when the group opened. */
  config: Config;
}

export async function storyOf(view: View, number: number): Promise<Story> {
  const [group] = await groupsNumbered(view, [number]);
  if (!group) throw noSuchGroup(number);
  const its = view.db.selectFrom('events').selectAll().where('group_number', '=', number);
  const rows = await its.where('type', '!=', groupEvents.alerts.type).orderBy('id').limit(MOST_EVENTS).execute();
  const events = rows.map(eventOf);
  const [opened] = ofType(events, groupEvents.opened);
  const config = await configNumbered(view, opened?.data.config ?? view.config.version);
  return { view, group, events, cut: rows.length === MOST_EVENTS, opened, config };
}

export async function configNumbered({ db, config }: View, version: number): Promise<Config> {
  return version === config.version ? config : configAt(db, version);
}

export const say = (text: string, mark: Sentence['mark'] = null, at: string | null = null): Sentence => ({
  at,
  mark,
  text,
});

const { delivered, failed, retrying, dropped } = deliveryEvents;
const FAULTS = [failed, retrying, webhookEvents.failed, escalationEvents.noChain, escalationEvents.reachedNobody].map(
  ({ type }) => type,
);

/** An event in the words that it was logged with, which no later change of config alters. */
export function told(event: Event): Sentence {
  const empty = isA(event, escalationEvents.notified) && event.data.people.length === 0;
  const { type, text, at, actor } = event as Event;
  const marks: Record<string, Sentence['mark']> = { [delivered.type]: 'yes', [dropped.type]: 'no' };
  const mark = empty || FAULTS.includes(type) ? 'fault' : (marks[type] ?? null);
  const sentence = `${text.replace(/ ✓$/, '')}${/[.!?]$/.test(text) ? '' : '.'}`;
  // A name keeps its case.
  return say(text.startsWith(`${actor} `) ? sentence : capital(sentence), mark, at);
}

export const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

type WebhookResult = { webhook?: string; paging?: boolean; status?: number };

/** `ada by sms and call`, for each person or destination that a page got to. */
export function reached(events: readonly Event[]): Map<string, string> {
  const ways = new Map<string, Set<string>>();
  const add = (who: string, way: string | null): void => {
    ways.set(who, ways.get(who) ?? new Set());
    if (way) ways.get(who)?.add(way);
  };
  for (const { data } of ofType(events, delivered)) {
    if (data.news === 'firing') add(data.person ?? data.destination, data.channel);
  }
  const asked = new Map<string, (string | undefined)[]>();
  for (const event of events as readonly { type: string }[]) {
    if (isA(event, webhookEvents.asked)) append(asked, event.data.webhook, event.data.user);
    const { webhook = '', paging, status = 500 } = (event as Partial<Typed<WebhookResult>>).data ?? {};
    if (!event.type.startsWith('webhook.') || !paging) continue;
    const user = asked.get(webhook)?.shift();
    if (status < 300) add(user ?? `webhook ${webhook}`, user ? 'webhook' : null);
  }
  for (const { data } of ofType(events, consolePaged))
    add(data.user, data.at_console ? 'console' : 'an unattended console');
  return new Map([...ways].map(([who, all]) => [who, all.size > 0 ? `${who} by ${[...all].join(' and ')}` : who]));
}

const { held, released, silenced, unsilenced, attached, detached } = groupEvents;
const HOLDS = [held, silenced, attached].map(({ type }) => type);
const HOLD_CHANGES = [...HOLDS, released.type, unsilenced.type, detached.type, 'group.muted'];

export const isHold = ({ type }: Event): boolean => HOLD_CHANGES.includes(type);

/** A `send` step says nothing of itself, so its messages stand for it. */
export const isChainWork = ({ type, data }: Event): boolean =>
  type.startsWith('escalation.') || type === webhookEvents.asked.type || data.news === 'firing';

/** Why the chain has paged nobody, as a clause. */
export function whyUnpaged({ events }: Story): string {
  const began = events.some(isChainWork);
  const last = (...types: string[]): Event | undefined => events.findLast(({ type }) => types.includes(type));
  if (!began) {
    const hold = last(...HOLDS);
    if (hold?.type === held.type) return `it was held back (${hold.text})`;
    const cause = hold ?? last(groupEvents.acknowledged.type, groupEvents.resolved.type);
    if (cause) return `before its chain began it was ${cause.text}`;
  }
  const [noChain] = ofType(events, escalationEvents.noChain);
  if (noChain) return noChain.text.replace('NOBODY IS PAGED: ', '');
  const lost = last(failed.type, retrying.type, dropped.type, webhookEvents.failed.type);
  if (lost) return lost.text;
  const skipped = ofType(events, escalationEvents.rules).map(({ text }) => text);
  const empty = ofType(events, escalationEvents.notified).filter(({ data }) => data.people.length === 0);
  const others = [...empty, ...ofType(events, escalationEvents.belowSeverity)].map(({ text }) => text);
  if (skipped.length + others.length > 0) return someOf([...others, ...skipped], 3);
  const stop = last(groupEvents.acknowledged.type, groupEvents.resolved.type, silenced.type, attached.type);
  if (last(escalationEvents.reachedNobody.type)) return 'its chain ended with no step that pages anyone';
  return stop ? `before its chain came to anyone it was ${stop.text}` : 'its chain has not come to anyone';
}
