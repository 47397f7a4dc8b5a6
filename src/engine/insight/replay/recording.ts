import { consolePaged, deliveryEvents } from '../../../contract/deliveries.ts';
import { MINUTE } from '../../../contract/duration.ts';
import { CLOSE_CALL, escalationEvents, turnAdvanced } from '../../../contract/escalation/events.ts';
import type { Event } from '../../../contract/events.ts';
import { append } from '../../../contract/grouped.ts';
import { groupEvents } from '../../../contract/groups.ts';
import { deliveryReported } from '../../../contract/replies.ts';
import { webhookEvents } from '../../../contract/webhooks.ts';
import type { Message, Outcome, Page } from '../../delivery/service.ts';
import { TOCSIN } from '../../kernel.ts';
import type { Stay } from '../../people/presence.ts';
import { isA } from '../log.ts';
import { type Paged, pageIn } from '../pages.ts';
import { presenceIn } from './presence.ts';
import type { LateLoss, Outside } from './sandbox.ts';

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

interface Waited {
  from: number;
  to: number;
}

const placeOf = (destination: string, { to }: Message): string =>
  JSON.stringify([destination, to?.name ?? null, to?.channel ?? null]);

interface Accepted {
  at: number;
  loss?: LateLoss;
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
  /** Groups that paged in the range, and opened before it. */
  readonly pagedFromBefore = new Set<number>();
  /** The first turn that each round robin gave. */
  readonly firstTurns = new Map<string, Turn>();
  /** For each group of the replay, the real one that its first alert went to. */
  readonly origins = new Map<number, number>();
  private readonly attempts = new Map<string, Seen<Outcome>>();
  private readonly calls = new Map<string, boolean[]>();
  private readonly weather = new Map<string, Seen<Outcome>>();
  /** Steps and messages that were due, and that a change of state got ahead of. */
  private readonly overtaken = { steps: new Map<number, Waited[]>(), messages: new Map<string, Waited[]>() };
  private readonly takenElsewhere = new Set<string>();
  /** Pages that a service accepted, by delivery and by group and place. Some it reported lost afterwards. */
  private readonly accepted = {
    byId: new Map<unknown, Accepted>(),
    byPlace: new Map<string, Seen<Accepted>>(),
  };

  /** For each input, the id of the next event that was read. */
  private readonly nextIds = new Map<Event, number>();
  readonly presentAt: Outside['presentAt'];

  constructor(stays: readonly Stay[]) {
    this.presentAt = presenceIn(stays);
  }

  take(event: Event): void {
    const [at, group] = [Date.parse(event.at), event.group ?? 0];
    const { type, data } = event;
    const last = this.inputs.at(-1);
    if (last && !this.nextIds.has(last)) this.nextIds.set(last, event.id);
    for (const page of pageIn(event, at)) {
      if (this.groups.has(group)) this.pages.push(page);
      else this.pagedFromBefore.add(group);
    }
    const any: { type: string } = event;
    if (isA(any, groupEvents.opened)) {
      this.groups.set(group, { title: String(data.title ?? ''), at: event.at, chain: any.data.chain });
    } else if (isA(any, escalationEvents.overtaken)) {
      append(this.overtaken.steps, group, { from: at - any.data.late, to: at });
    } else if (isA(any, escalationEvents.notified)) {
      this.turnGiven({ chain: this.groups.get(group)?.chain, step: any.data.step, person: any.data.people[0]?.user });
    } else if (isA(any, escalationEvents.takenElsewhere)) {
      this.takenElsewhere.add(`${group} ${any.data.from}`);
    } else if (type.startsWith('webhook.')) {
      const taken = type === webhookEvents.answered.type && Number(data.status) < 300;
      if (data.paging) append(this.calls, `${group} ${data.webhook}`, taken);
    } else if (isA(any, deliveryReported)) {
      const page = this.accepted.byId.get(any.data.lost);
      if (page) page.loss = { after: at - page.at, report: any.data };
    } else if (type.startsWith('delivery.')) {
      this.attempted(event, at);
    } else if (type !== consolePaged.type) {
      if (isA(any, turnAdvanced)) this.turnGiven({ ...any.data, person: any.data.passed });
      // An event that gives a reason followed from something else, and the engine will come to it again, or not.
      if (data.why === undefined || endedFromOutside(event)) this.inputs.push(event);
    }
  }

  /** Whether what came at `time`, just after event `id`, followed this input with no job's work between them. */
  followsAtOnce(input: Event, time: number, id: number): boolean {
    return Date.parse(input.at) === time && (this.nextIds.get(input) ?? Number.POSITIVE_INFINITY) > id;
  }

  /** As that message went; or else as others to the same place went at the time; or else it arrives. */
  send(destination: string, message: Message, now: number, rows?: (number | null)[]): Outcome {
    if (message.news === 'notice') return DELIVERED;
    const place = placeOf(destination, message);
    const own = [message.group, ...(message.bundled ?? [])].flatMap(({ number }) => {
      const times = rows?.filter((group) => group === number).length ?? 1;
      return this.attempts.get(`${this.origins.get(number)} ${message.news} ${place}`)?.splice(0, times) ?? [];
    });
    const recorded = own[0]?.value;
    if (recorded) return recorded;
    const likely = nearest(this.weather.get(place), now) ?? DELIVERED;
    return likely.result === 'retry' ? { ...likely, wait: undefined } : likely;
  }

  acknowledged(destination: string, { group }: Page): boolean {
    return this.takenElsewhere.has(`${this.origins.get(group.number)} ${destination}`);
  }

  loses(group: number, place: unknown[], now: number): LateLoss | undefined {
    return nearest(this.accepted.byPlace.get(`${this.origins.get(group)} ${JSON.stringify(place)}`), now)?.loss;
  }

  takesCall(webhook: string, group: number): boolean {
    return this.calls.get(`${this.origins.get(group)} ${webhook}`)?.shift() ?? true;
  }

  stepWaits(group: number, now: number): number | undefined {
    const steps = this.overtaken.steps.get(this.origins.get(group) ?? 0);
    const step = steps?.find(({ from, to }) => Math.abs(now - from) <= CLOSE_CALL && now <= to);
    // The command that overtook it is played after the jobs of its own millisecond.
    return step && step.to + 1;
  }

  messageWaits(destination: string, message: Message, now: number): number | undefined {
    if (message.news !== 'firing' || message.bundled) return undefined;
    const [origin, place] = [this.origins.get(message.group.number), placeOf(destination, message)];
    const unsent = this.overtaken.messages.get(`${origin} ${place}`);
    const waited = unsent?.find(({ from, to }) => from - CLOSE_CALL <= now && now < Math.max(to, from + 1));
    // The attempts that it did make come first.
    const next = this.attempts.get(`${origin} firing ${place}`)?.[0];
    return waited && !(next && next.at <= waited.to) ? waited.to + 1 : undefined;
  }

  private turnGiven(turn: Turn): void {
    const key = `${turn.step} ${turn.chain}`;
    if (!this.firstTurns.has(key)) this.firstTurns.set(key, turn);
  }

  private attempted({ type, group, data }: Event, at: number): void {
    const place = JSON.stringify([data.destination, data.person, data.channel]);
    if (type === deliveryEvents.dropped.type) {
      if (data.queued_at)
        append(this.overtaken.messages, `${group} ${place}`, { from: Number(data.queued_at), to: at });
      return;
    }
    const reason = String(data.error);
    let outcome = DELIVERED;
    if (type === deliveryEvents.retrying.type) outcome = { result: 'retry', reason, wait: Number(data.wait) };
    else if (type === deliveryEvents.failed.type) outcome = { result: 'rejected', reason };
    append(this.attempts, `${group} ${data.news} ${place}`, { at, value: outcome });
    append(this.weather, place, { at, value: outcome });
    if (outcome !== DELIVERED || data.news !== 'firing') return;
    const page = { at };
    this.accepted.byId.set(data.delivery, page);
    append(this.accepted.byPlace, `${group} ${place}`, { at, value: page });
  }
}
