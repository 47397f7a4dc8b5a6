import { consolePaged } from '../../../contract/deliveries.ts';
import { formatDuration } from '../../../contract/duration.ts';
import { escalationEvents, type Selection, someOf } from '../../../contract/escalation/events.ts';
import type { Event } from '../../../contract/events.ts';
import { groupEvents } from '../../../contract/groups.ts';
import type { Sentence } from '../../../contract/insight/why.ts';
import { webhookEvents } from '../../../contract/webhooks.ts';
import type { Config } from '../../config/config.ts';
import type { Step } from '../../escalation/progress.ts';
import { type Notify, notifyIn } from '../../escalation/steps/notify.ts';
import { type OnCall, onCall } from '../../schedules/on-call.ts';
import { isA, ofType, type Typed } from '../log.ts';
import { conditionOf } from './routes.ts';
import { configNumbered, isChainWork, type Story, say, told, whyUnpaged } from './story.ts';

const names = ({ people, skipped }: Selection, user: string): boolean =>
  people.some((each) => each.user === user) || skipped.some(({ name }) => name === user);

/** What the log says of this person. */
export function eventsOf({ events }: Story, user: string): Event[] {
  return events.filter((event: Event) => {
    const { type, data, actor } = event;
    if (isA(event, escalationEvents.notified) || isA(event, escalationEvents.responders))
      return names(event.data, user);
    if (type.startsWith('delivery.')) return data.person === user && data.news === 'firing';
    if ([escalationEvents.rules, consolePaged, webhookEvents.asked].some((each) => each.type === type))
      return data.user === user;
    return type.startsWith('group.') && actor === user;
  });
}

function includes(whom: Notify, user: string, config: Config, schedules: OnCall, at: number): boolean {
  if (whom.team) return config.get('teams', whom.team)?.members.includes(user) ?? false;
  if (!whom.schedule) return (whom.users ?? whom.round_robin ?? []).includes(user);
  const people = whom.next ? schedules.next(whom.schedule, at)?.users : schedules.users(whom.schedule, at);
  return people?.includes(user) ?? false;
}

/** A step that ran, and came to others. */
function passedOver(
  event: Typed<Selection & { step: number }>,
  whom: Notify | undefined,
  user: string,
  schedules: OnCall,
): string {
  const { step, kind, name, people } = event.data;
  const chosen = someOf(people.map((each) => (each.why ? `${each.user} (${each.why})` : each.user))) || 'nobody';
  if (kind === 'team') return `step ${step} pages team ${name}, and ${user} was not in it`;
  if (kind === 'round_robin' && whom?.round_robin?.includes(user))
    return `at step ${step} it was the turn of ${chosen}`;
  if (!name) return `step ${step} does not name ${user}; it came to ${chosen}`;
  if (kind === 'next_in_schedule') return `step ${step} pages whoever is next in ${name}, which was ${chosen}`;
  const at = Date.parse(event.at);
  const { layers } = schedules.timeline(name, { start: at, end: at + 1 });
  const beneath = layers.flatMap(({ shifts }) => shifts).find((shift) => shift.user === user);
  const lead = `step ${step} pages whoever is on call for ${name}, which was ${chosen}`;
  if (beneath) return `${lead}; that took the place of ${user}'s shift in ${beneath.why}`;
  const next = schedules.shiftOf(user, name, at);
  return next
    ? `${lead}; ${user}'s next shift was ${formatDuration(next.start - at)} away`
    : `${lead}; ${user} had no shift ahead in it`;
}

const { acknowledged, resolved, silenced, attached } = groupEvents;
const STOPS = [acknowledged, resolved, silenced, attached].map(({ type }) => type);

/** Each step that might have come to this person, and why it did not. The most telling reason comes first. */
export async function whyNot(story: Story, user: string): Promise<{ reason: string; sentences: Sentence[] }> {
  const { view, events, opened, group } = story;
  const restart = ofType(events, escalationEvents.started).at(-1);
  const run = events.filter(({ id }) => id > (restart?.id ?? 0));
  const config = restart ? await configNumbered(view, restart.data.config) : story.config;
  const chain = restart?.data.chain ?? opened?.data.chain ?? null;
  const steps: readonly Step[] = config.get('chains', chain ?? '')?.steps ?? [];
  const stop = run.find(({ type }) => STOPS.includes(type));
  const ran = new Map(ofType(run, escalationEvents.notified).map((event) => [event.data.step, event]));
  const asOf = (at: number): Promise<OnCall> => onCall({ ...view, config }, at);

  const [close, far]: [Sentence[], Sentence[]] = [[], []];
  for (const [step, event] of ran) {
    if (names(event.data, user)) continue;
    const whom = notifyIn(steps[step - 1] ?? {});
    const text = passedOver(event, whom, user, await asOf(Date.parse(event.at)));
    (/took the place|the turn of|next shift was/.test(text) ? close : far).push(say(text, 'no', event.at));
  }
  const endedAt = stop ? Date.parse(stop.at) : view.now;
  const schedules = await asOf(endedAt);
  for (const [index, step] of steps.entries()) {
    const whom = notifyIn(step);
    if (!whom || ran.has(index + 1) || !includes(whom, user, config, schedules, endedAt)) continue;
    const why = stop ? `before that it was ${stop.text}` : 'the chain has not got that far';
    close.unshift(say(`step ${index + 1} of chain ${chain} names ${user}, but ${why}`, 'no', stop?.at));
  }
  const routes = story.config.get('integrations', opened?.data.integration ?? '')?.routes ?? [];
  for (const [index, route] of routes.entries()) {
    const theirs = (story.config.get('chains', route.chain ?? '')?.steps ?? []).flatMap((step) => notifyIn(step) ?? []);
    const at = Date.parse(group.created_at);
    if (
      route.chain === chain ||
      far.length > 20 ||
      !theirs.some((whom) => includes(whom, user, story.config, schedules, at))
    )
      continue;
    const outcome =
      index + 1 > (opened?.data.route ?? routes.length) ? 'an earlier route matched first' : 'it did not match';
    far.push(
      say(`route ${index + 1} (${conditionOf(route)}) leads to ${user} by chain ${route.chain}, but ${outcome}`, 'no'),
    );
  }

  const own = eventsOf(story, user).filter(({ type }) => !type.startsWith('group.'));
  const began = events.some((event) => isChainWork(event) && event.type !== escalationEvents.noChain.type);
  const outside = chain ? `no step of chain ${chain} came to them` : 'it was aimed at others';
  const reason = own.at(-1)?.text ?? (began ? (close[0]?.text ?? outside) : whyUnpaged(story));
  const sentences = [...close, ...far].map((each) => ({
    ...each,
    text: `${each.text.replace(/^./, (first) => first.toUpperCase())}.`,
  }));
  return { reason, sentences: [...eventsOf(story, user).map(told), ...sentences] };
}
