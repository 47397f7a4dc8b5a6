import { consolePaged } from '../../contract/deliveries.ts';
import { millis } from '../../contract/duration.ts';
import { escalationEvents, type Skipped } from '../../contract/escalation/events.ts';
import type { User } from '../../contract/people.ts';
import type { Channel, PersonalRule, Way } from '../../contract/personal-rules.ts';
import type { Config } from '../config/config.ts';
import { channelsOf, lineTo } from '../delivery/channels.ts';
import type { Recipient } from '../delivery/service.ts';
import type { Calling } from './progress.ts';
import { whyNotPaged } from './selection.ts';
import type { Stage } from './stage.ts';

const wayOf = (rule: PersonalRule): Way | undefined => (typeof rule === 'string' ? rule : rule.by);
const waitOf = (rule: PersonalRule): number => (typeof rule !== 'string' && rule.wait ? millis(rule.wait) : 0);

/** None for a wait or the console. */
export function channelsNamed(user: User, rule: PersonalRule): Channel[] {
  const way = wayOf(rule);
  if (way === undefined || way === 'console') return [];
  if (way !== 'push') return [way];
  const apps = channelsOf(user).filter((channel) => channel === 'ntfy' || channel === 'pushover');
  return apps.length > 0 ? apps : ['ntfy'];
}

/** The important list falls back on the default one, and that on every channel the person has. */
export function rulesOf(user: User, important: boolean): Pick<Calling, 'list' | 'rules'> {
  for (const list of important ? (['important', 'default'] as const) : (['default'] as const)) {
    const rules = user.notify?.[list];
    if (rules?.some(wayOf)) return { list, rules };
  }
  return { list: 'none', rules: ['console', ...channelsOf(user)] };
}

/** `contacts.webhook` may name an outgoing webhook, which then stands in for a webhook destination. */
export function personalWebhook(config: Config, { contacts }: User): string | undefined {
  const webhook = config.get('webhooks', contacts?.webhook ?? '');
  return webhook?.trigger === 'personal notification' && webhook.enabled !== false ? webhook.name : undefined;
}

/** Runs personal rules for one group at one moment. */
export class Ringer {
  /** Two steps that come to one person at once ring each channel once, unless the second is the important one. */
  private readonly rung = new Map<string, boolean>();

  constructor(
    private readonly stage: Stage,
    private readonly deliver: (destination: string, to: Recipient, request?: string) => number,
    private readonly callWebhook: (webhook: string, user: string) => void,
  ) {}

  /** Runs rules up to the next wait, and leaves the rest in `calling`. Says whether any of them could be used. */
  ring(calling: Calling): boolean {
    const { stage } = this;
    const { user: name, list, request } = calling;
    const at_console = stage.world.present.has(name);
    const user = stage.world.config.get('users', name);
    const webhook = user && personalWebhook(stage.world.config, user);
    const unable = whyNotPaged(stage.world.config, name);
    const rules = unable ? [] : [...calling.rules];
    const sent: { channel: string; destination: string; delivery: number }[] = [];
    const skipped: Skipped[] = unable ? [{ name: 'the rest', why: `${name} ${unable}` }] : [];
    let [used, skipWait, wait] = [false, false, 0];
    for (let rule = rules[0]; user && rule && !(wait > 0 && wayOf(rule)); rule = rules[0]) {
      rules.shift();
      const important = calling.important || (typeof rule !== 'string' && Boolean(rule.important));
      if (!wayOf(rule)) {
        if (!skipWait) wait += waitOf(rule);
      } else if (wayOf(rule) === 'console') {
        // Someone with no rules has only this, perhaps, and a console opened later shows it.
        skipWait = !at_console && list !== 'none';
        if (skipWait) skipped.push({ name: 'console', why: 'not at one' });
        else if (this.isFirst(name, 'console', important)) {
          stage.say(consolePaged, { user: name, important, at_console, request });
        }
        used ||= !skipWait;
      } else if (wayOf(rule) === 'webhook' && webhook) {
        if (this.isFirst(name, 'webhook', important)) this.callWebhook(webhook, name);
        [used, skipWait] = [true, false];
      } else {
        for (const channel of channelsNamed(user, rule)) {
          const line = lineTo(stage.world, user, channel);
          if (typeof line === 'string') skipped.push({ name: channel, why: line });
          else if (this.isFirst(name, channel, important)) {
            const { destination, address } = line;
            const delivery = this.deliver(destination, { name, channel, address, important }, request);
            sent.push({ channel, destination, delivery });
          }
          used ||= typeof line !== 'string';
        }
        // There is no answer to wait for when nothing went out.
        skipWait = !used;
      }
    }
    Object.assign(calling, { rules, at: stage.now + wait });
    if (used) stage.paged(name);
    if (sent.length + skipped.length > 0) {
      const next = rules.length > 0 ? wait : null;
      stage.say(escalationEvents.rules, { user: name, list, at_console, sent, skipped, wait: next });
    }
    return used;
  }

  private isFirst(user: string, way: Way, important: boolean): boolean {
    const key = `${way} ${user}`;
    const before = this.rung.get(key);
    if (before || before === important) return false;
    this.rung.set(key, important);
    return true;
  }
}
