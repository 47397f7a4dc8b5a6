import { isoOrNull, MINUTE, millis, SECOND } from '../../contract/duration.ts';
import { escalationEvents, type Selection } from '../../contract/escalation/events.ts';
import { webhookEvents } from '../../contract/webhooks.ts';
import type { Outcomes } from '../delivery/losses.ts';
import type { Recipient } from '../delivery/service.ts';
import { lastResortFor } from './last-resort.ts';
import type { Calling, Fallback, Progress, Step } from './progress.ts';
import { Ringer, rulesOf } from './rules.ts';
import type { Stage } from './stage.ts';
import type { Stepping } from './step.ts';
import { typeOf } from './steps/index.ts';

/** How long a chain that has ended waits for a message on its way, before it says that it reached nobody. */
const GRACE = 2 * MINUTE;
/** How long a service has to say whether someone acknowledged there. */
const ANSWER_WITHIN = 30 * SECOND;

/** What became of one attempt to deliver a page. `struggling` is a failure that is being retried, and no mere blip. */
export type Result = 'delivered' | 'retrying' | 'struggling' | 'failed' | 'dropped';

/** Stops all paging. The position stays, so that someone who took the group can still hand it on. */
export function stop(progress: Progress): void {
  Object.assign(progress, { phase: 'stopped', callings: [], fallbacks: [] });
}

/** One group's chain, personal rules and fallbacks at one moment. It changes `progress`, and acts through the stage. */
export class Escalation implements Stepping {
  hurried = false;
  found: Stepping['found'];
  private readonly ringer: Ringer;

  constructor(
    readonly steps: readonly Step[],
    readonly progress: Progress,
    readonly stage: Stage,
  ) {
    this.ringer = new Ringer(
      stage,
      (destination, to, request) => this.deliver(destination, to, request),
      (webhook, user) => this.callWebhook(webhook, { user }),
    );
  }

  /** Does all that is due. With `watched`, a step that is waiting for that is asked again. */
  advance(watched?: 'alerts' | 'schedule'): void {
    const { progress } = this;
    const { now } = this.stage;
    for (const calling of progress.callings) if (calling.at <= now) this.ringer.ring(calling);
    progress.callings = progress.callings.filter(({ rules }) => rules.length > 0);
    for (const fallback of progress.fallbacks.filter(({ at }) => at <= now)) this.overdue(fallback);
    const { pause } = progress;
    const goesOn = !pause || (pause.until ?? Number.POSITIVE_INFINITY) <= now || (watched && pause.watches === watched);
    if (progress.phase === 'running' && goesOn) this.runSteps();
    this.conclude();
  }

  /** Goes on to the next page, past every wait. */
  hurry(): void {
    Object.assign(this.progress, { phase: 'running', pause: null, rested: true });
    this.hurried = true;
    this.advance();
  }

  page({ people }: Selection, important: boolean, request?: string): void {
    const { progress, stage } = this;
    this.found ??= 'nobody';
    const underWay = new Set(progress.callings.map(({ list, user }) => `${list} ${user}`));
    for (const { user } of people) {
      const { list, rules } = rulesOf(stage.world.config.need('users', user), important);
      const calling: Calling = { user, list, important, rules, at: stage.now, request };
      const used = this.ringer.ring(calling);
      if (!used && calling.rules.length === 0) continue;
      this.found = 'someone';
      this.hurried = false;
      // A list that is already under way keeps its times: paging again must never put off the call at its end.
      if (calling.rules.length > 0 && !underWay.has(`${list} ${user}`)) progress.callings.push(calling);
    }
  }

  send(destination: string, fallback?: Pick<Fallback, 'to' | 'after'>): void {
    const { fallbacks } = this.progress;
    const delivery = this.deliver(destination);
    this.hurried = false;
    if (!fallback || fallbacks.some(({ from, to }) => from === destination && to === fallback.to)) return;
    fallbacks.push({ from: destination, ...fallback, at: this.stage.now + millis(fallback.after), delivery });
  }

  callWebhook(webhook: string, by: { step: number } | { user: string }): void {
    const { sent } = this.progress;
    sent.waiting++;
    sent.webhooks = (sent.webhooks ?? 0) + 1;
    this.hurried = false;
    this.stage.say(webhookEvents.asked, { webhook, ...by });
  }

  /** A webhook that takes a call counts as a message delivered. Says whether this run was waiting to hear. */
  hearWebhook(arrived: boolean): boolean {
    const { progress } = this;
    const { sent } = progress;
    if (!sent.webhooks) return false;
    sent.webhooks--;
    sent.waiting--;
    sent.arrived ||= arrived;
    if (arrived) sent.hooked = true;
    if (arrived && progress.phase === 'unreached') progress.phase = 'ended';
    this.conclude();
    return true;
  }

  /** Takes in what became of a page, and says whether that changed anything. */
  hear(delivery: number, result: Result): boolean {
    const { progress } = this;
    const { sent, lastResort } = progress;
    if (delivery === lastResort?.delivery) {
      lastResort.arrived = result === 'delivered';
      return lastResort.arrived;
    }
    const fallback = progress.fallbacks.find((each) => each.delivery === delivery);
    const retried = result === 'retrying' || result === 'struggling';
    if (!fallback && (sent.arrived || (retried && sent.troubled))) return false;
    sent.troubled ||= retried;
    if (!retried && delivery >= (sent.first ?? Number.POSITIVE_INFINITY)) sent.waiting--;
    if (result === 'delivered') {
      sent.arrived = true;
      if (fallback) fallback.delivered = true;
      if (progress.phase === 'unreached') progress.phase = 'ended';
    } else if (fallback && (result === 'failed' || result === 'struggling')) {
      this.fallBack(fallback, result === 'failed' ? 'delivery failed' : 'delivery keeps failing');
    }
    this.conclude();
    return true;
  }

  /** Takes back a page that was counted as delivered. `others` is how the pages of this run stand without it. */
  lose(delivery: number, others: Outcomes): void {
    const { progress, stage } = this;
    const { phase, sent, lastResort } = progress;
    if (delivery === lastResort?.delivery) lastResort.arrived = false;
    // A page of an earlier run says nothing of this one.
    if (phase === 'stopped' || phase === 'unreached' || sent.first === null || delivery < sent.first) return;
    sent.arrived = others.arrived || Boolean(sent.hooked);
    sent.waiting = others.waiting + (sent.webhooks ?? 0);
    if (phase === 'ended' && !sent.arrived)
      Object.assign(progress, { phase: 'closing', pause: { until: stage.now + GRACE } });
    const fallback = progress.fallbacks.find((each) => each.delivery === delivery);
    if (fallback) this.fallBack(fallback, 'delivery failed');
    this.conclude();
  }

  /** Takes in whether someone acknowledged in the service; undefined when it could not say. */
  answered(delivery: number, acknowledged: boolean | undefined): void {
    const fallback = this.progress.fallbacks.find((each) => each.delivery === delivery);
    if (!fallback) return;
    const { from, to, after } = fallback;
    if (acknowledged) {
      this.forget(fallback);
      this.stage.say(escalationEvents.takenElsewhere, { from, to });
    } else {
      const there =
        acknowledged === undefined ? `, and ${from} did not say whether anyone did there` : ', here or there';
      this.fallBack(fallback, `nobody acknowledged within ${after}${there}`);
    }
    this.conclude();
  }

  private runSteps(): void {
    const { steps, progress, stage } = this;
    const [before, from] = [progress.pause, progress.position];
    progress.pause = null;
    for (let step = steps[from]; step; step = steps[progress.position]) {
      const index = progress.position;
      const type = typeOf(step);
      const { goTo = index + 1, until, watches, why, ...then } = type.run(step[type.key], this, index) ?? {};
      progress.position = goTo;
      if (then.skipped) this.found = undefined;
      if (then.stop) stop(progress);
      if (until !== undefined) {
        progress.pause = { until, watches };
        progress.rested = true;
        const wait = until === null ? null : until - stage.now;
        const known = index === from && before?.until === until;
        if (why && !known) stage.say(escalationEvents.paused, { step: index + 1, why, wait, until: isoOrNull(until) });
      }
      if (then.stop || progress.pause) return;
    }
  }

  private overdue(fallback: Fallback): void {
    if (fallback.asked) this.answered(fallback.delivery, undefined);
    else if (!fallback.delivered) this.fallBack(fallback, `not delivered within ${fallback.after}`);
    else if (this.stage.ask(fallback)) Object.assign(fallback, { asked: true, at: this.stage.now + ANSWER_WITHIN });
    else this.fallBack(fallback, `nobody acknowledged within ${fallback.after}`);
  }

  private fallBack(fallback: Fallback, why: string): void {
    const { from, to } = fallback;
    this.forget(fallback);
    this.stage.say(escalationEvents.fellBack, { from, to, why });
    this.deliver(to);
  }

  private forget(fallback: Fallback): void {
    this.progress.fallbacks = this.progress.fallbacks.filter((each) => each !== fallback);
  }

  private deliver(destination: string, to?: Recipient, request?: string): number {
    const { sent } = this.progress;
    const delivery = this.stage.deliver(destination, to, request);
    sent.first ??= delivery;
    sent.waiting++;
    return delivery;
  }

  /** Once nothing is left to do, judges whether anyone was reached. A bell does not count: nobody may have heard it. */
  private conclude(): void {
    const { progress, stage } = this;
    const { phase, chain, sent } = progress;
    if (phase === 'running') {
      const busy = progress.callings.length + progress.fallbacks.length > 0;
      if (progress.pause || progress.position < this.steps.length || busy) return;
      Object.assign(progress, { phase: 'closing', pause: { until: stage.now + GRACE } });
    } else if (phase !== 'closing') return;
    if (!sent.arrived && sent.waiting > 0 && stage.now < (progress.pause?.until ?? 0)) return;
    progress.pause = null;
    progress.phase = sent.arrived ? 'ended' : 'unreached';
    if (sent.arrived) {
      stage.say(escalationEvents.ended, { chain });
      return;
    }
    const to = lastResortFor(stage.world.config, stage.group.severity);
    stage.say(escalationEvents.reachedNobody, { chain, last_resort: to ?? null, waiting: sent.waiting });
    if (to) progress.lastResort = { to, delivery: stage.deliver(to), arrived: false };
  }
}
