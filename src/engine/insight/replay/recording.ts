import { consolePaged, deliveryEvents } from '../../../contract/deliveries.ts';
import { MINUTE } from '../../../contract/duration.ts';
import { escalationEvents, turnAdvanced } from '../../../contract/escalation-events.ts';
import type { Event } from '../../../contract/events.ts';
import { groupEvents } from '../../../contract/groups.ts';
import { webhookEvents } from '../../../contract/webhooks.ts';
import type { Message, Outcome, Page } from '../../delivery/service.ts';
import { TOCSIN } from '../../kernel.ts';
import { append, isA } from '../log.ts';
import { type Paged, pageIn } from '../pages.ts';
import type { Outside } from './sandbox.ts';

/** How far in time something seen is taken to hold. */
const NEAR = 10 * MINUTE;
const DELIVERED: Outcome = { result: 'delivered' };

type Seen<Value> = { at: number; value: Value }[];

function nearest<Value>(seen: Seen<Value> | undefined = [], time: number): Value | undefined {
  let [low, high] = [0, seen.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((seen[middle]?.at ?? 0) < time) low = middle + 1;
    else high = middle;
  }
  const near = [seen[low], seen[low - 1]].flatMap((each) => (each && Math.abs(each.at - time) <= NEAR ? each : []));
  return near.sort((a, b) => Math.abs(a.at - time) - Math.abs(b.at - time))[0]?.value;
}

/** Such as a responder's page, which its incident ends. These reasons are the sandbox's own features'. */
function endedFromOutside({ type, actor, data }: Event): boolean {
  const own = /^(no alert for |step \d+ of chain |it follows #|\w+ mode is over)/;
  return type === groupEvents.resolved.type && actor === TOCSIN && !own.test(String(data.why));
}

interface Turn {
  chain: string | null | undefined;
  step: number;
  person: string | undefined;
}

/** What the log says happened, sorted into what replay feeds in, answers with, and compares against. */
export class Recording implements Outside {
  /** What people and the world did, in order. */
  readonly inputs: Event[] = [];
  readonly pages: Paged[] = [];
  /** The groups that opened in the range. */
  readonly groups = new Map<number, { title: string; at: string; chain: string | null }>();
  /** The first turn that each round robin gave. */
  readonly firstTurns = new Map<string, Turn>();
  /** For each group of the replay, the real one that its first alert went to. */
  readonly origins = new Map<number, number>();
  private readonly attempts = new Map<string, Outcome[]>();
  private readonly calls = new Map<string, boolean[]>();
  private readonly weather = new Map<string, Seen<Outcome>>();
  private readonly presence = new Map<string, Seen<boolean>>();
  private readonly everPresent = new Set<string>();
  private readonly takenElsewhere = new Set<string>();

  take(event: Event): void {
    const [at, group] = [Date.parse(event.at), event.group ?? 0];
    const { type, data } = event;
    if (this.groups.has(group)) this.pages.push(...pageIn(event, at));
    const any: { type: string } = event;
    if (isA(any, groupEvents.opened)) {
      this.groups.set(group, { title: String(data.title ?? ''), at: event.at, chain: any.data.chain });
    } else if (isA(any, escalationEvents.rules) || isA(any, consolePaged)) {
      append(this.presence, any.data.user, { at, value: any.data.at_console });
      if (any.data.at_console) this.everPresent.add(any.data.user);
    } else if (isA(any, escalationEvents.notified)) {
      this.turnGiven({ chain: this.groups.get(group)?.chain, step: any.data.step, person: any.data.people[0]?.user });
    } else if (isA(any, escalationEvents.takenElsewhere)) {
      this.takenElsewhere.add(`${group} ${any.data.from}`);
    } else if (type.startsWith('webhook.')) {
      const taken = type === webhookEvents.answered.type && Number(data.status) < 300;
      if (data.paging) append(this.calls, `${group} ${data.webhook}`, taken);
    } else if (type.startsWith('delivery.')) {
      this.attempted(event, at);
    } else if (type !== escalationEvents.started.type) {
      if (isA(any, turnAdvanced)) this.turnGiven({ ...any.data, person: any.data.passed });
      // An event that gives a reason followed from something else, and the engine will come to it again, or not.
      if (data.why === undefined || endedFromOutside(event)) this.inputs.push(event);
    }
  }

  /** As that message went; or else as others to the same place went at the time; or else it arrives. */
  send(destination: string, message: Message, now: number): Outcome {
    if (message.news === 'notice') return DELIVERED;
    const place = JSON.stringify([destination, message.to?.name ?? null, message.to?.channel ?? null]);
    const own = [message.group, ...(message.bundled ?? [])].map(({ number }) =>
      this.attempts.get(`${this.origins.get(number)} ${message.news} ${place}`)?.shift(),
    );
    const recorded = own.find(Boolean);
    if (recorded) return recorded;
    const likely = nearest(this.weather.get(place), now) ?? DELIVERED;
    return likely.result === 'retry' ? { ...likely, wait: undefined } : likely;
  }

  acknowledged(destination: string, { group }: Page): boolean {
    return this.takenElsewhere.has(`${this.origins.get(group.number)} ${destination}`);
  }

  takesCall(webhook: string, group: number): boolean {
    return this.calls.get(`${this.origins.get(group)} ${webhook}`)?.shift() ?? true;
  }

  presentAt(time: number): Set<string> {
    return new Set([...this.everPresent].filter((user) => nearest(this.presence.get(user), time)));
  }

  private turnGiven(turn: Turn): void {
    const key = `${turn.step} ${turn.chain}`;
    if (!this.firstTurns.has(key)) this.firstTurns.set(key, turn);
  }

  private attempted({ type, group, data }: Event, at: number): void {
    const reason = String(data.error);
    let outcome = DELIVERED;
    if (type === deliveryEvents.retrying.type) outcome = { result: 'retry', reason, wait: Number(data.wait) };
    else if (type === deliveryEvents.failed.type) outcome = { result: 'rejected', reason };
    const place = JSON.stringify([data.destination, data.person, data.channel]);
    append(this.attempts, `${group} ${data.news} ${place}`, outcome);
    append(this.weather, place, { at, value: outcome });
  }
}
