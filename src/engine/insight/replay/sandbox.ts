import { deliveryEvents } from '../../../contract/deliveries.ts';
import { webhookEvents } from '../../../contract/webhooks.ts';
import { VirtualClock } from '../../../store/clock.ts';
import { Store } from '../../../store/store.ts';
import { GroupSet } from '../../alerts/group-set.ts';
import { alerts } from '../../alerts/index.ts';
import { config } from '../../config/index.ts';
import { reportHealth } from '../../delivery/health.ts';
import { delivery } from '../../delivery/index.ts';
import { type Loss, reportLoss } from '../../delivery/losses.ts';
import { sendDelivery } from '../../delivery/send.ts';
import type { Message, Outcome, Page, Service } from '../../delivery/service.ts';
import { RunningEngine } from '../../engine.ts';
import { resume } from '../../escalation/escalation-set.ts';
import { escalation } from '../../escalation/index.ts';
import { features } from '../../features.ts';
import { type Deadline, type Feature, on, type Parts } from '../../kernel.ts';
import { schedules } from '../../schedules/index.ts';
import { watchSchedule } from '../../schedules/watch.ts';
import { silences } from '../../silences/index.ts';
import { chainsHearOfWebhooks, takes } from '../../webhooks/triggers.ts';
import { PAGE_EVENTS, type Paged, pageIn } from '../pages.ts';

export interface LateLoss {
  /** Milliseconds since the service accepted the page. */
  after: number;
  report: Omit<Loss, 'lost'>;
}

/** What the world outside would have answered. */
export interface Outside {
  /** `rows` gives the group of each delivery in a bundle, where one group may come twice. */
  send(destination: string, message: Message, now: number, rows?: (number | null)[]): Outcome;
  acknowledged(destination: string, page: Page): boolean;
  takesCall(webhook: string, group: number): boolean;
  /** Whether a page just accepted is reported lost later. `place` is its destination, person and channel. */
  loses?(group: number, place: unknown[], now: number): LateLoss | undefined;
  presentAt(time: number): Set<string>;
  /** Until when a step that is due now really went unrun. */
  stepWaits?(group: number, now: number): number | undefined;
  /** Until when a message that could go now really stayed in the queue. */
  messageWaits?(destination: string, message: Message, now: number): number | undefined;
}

type Job = NonNullable<Feature['jobs']>[number];

/** Named one by one, so that a feature added later can send nothing from here until someone lists it. */
const DECIDE_PAGING = [config, schedules, silences, delivery, escalation, alerts];
/** These raise tocsin's alerts about itself. Replay has those on record, and a test is not about them. */
const WATCHES = [watchSchedule.kind, reportHealth.kind];

/** What an errand and its simulated service tell each other. They share the attempt's signal. */
const attempts = new WeakMap<AbortSignal, { rows?: (number | null)[]; retryAt?: number }>();

/** The sandbox is never late. A daemon is, a little, and an acknowledgment in that moment spares a page. */
function paced(job: Job, outside: Outside): Job {
  if (job.kind === resume.kind) {
    const due: typeof resume.due = (change, numbers) => {
      const onTime = numbers.filter((number) => {
        const at = outside.stepWaits?.(number, change.now);
        if (at) change.schedule(resume, number, { at });
        return !at;
      });
      return resume.due(change, onTime);
    };
    return { ...resume, due };
  }
  if (job.kind !== sendDelivery.kind) return job;
  const run: typeof sendDelivery.run = async (ids, attempt) => {
    if (ids.length > 1) {
      const rows = attempt.engine.store.db.selectFrom('deliveries').select('group_number').where('id', 'in', ids);
      attempts.set(attempt.signal, { rows: (await rows.execute()).map((row) => row.group_number) });
    }
    const conclusion = await sendDelivery.run(ids, attempt);
    const retryAt = attempts.get(attempt.signal)?.retryAt;
    return retryAt ? async () => ({ retryAt }) : conclusion;
  };
  return { ...sendDelivery, run };
}

function confined(feature: Feature, outside: Outside): Feature {
  const { kinds, settings, handlers, reactions, jobs = [] } = feature;
  if (!DECIDE_PAGING.includes(feature)) return { kinds, settings };
  const idle = (kind: string): Deadline => ({ kind, due: async () => {} });
  return {
    kinds,
    settings,
    handlers,
    reactions,
    jobs: jobs.map((job) => (WATCHES.includes(job.kind) ? idle(job.kind) : paced(job, outside))),
  };
}

function simulated(service: Service, outside: Outside): Service {
  const { type, settings, check, channels, lacks, follows, wakes } = service;
  return {
    ...{ type, settings, check, channels, lacks, follows, wakes },
    async send(message, { destination, now, signal }) {
      const until = outside.messageWaits?.(destination.name, message, now);
      if (!until) return outside.send(destination.name, message, now, attempts.get(signal)?.rows);
      attempts.set(signal, { retryAt: until });
      return { result: 'retry', reason: 'it is still in the queue' };
    },
    acknowledged:
      service.acknowledged && (async (page, { destination }) => outside.acknowledged(destination.name, page)),
  };
}

/** Stands in for the webhooks feature, since a chain that calls one waits to hear how that went. */
function simulatedWebhooks(outside: Outside): Feature {
  const answer = on([webhookEvents.asked], async (change, events) => {
    for (const { group: number, data } of events) {
      const [group] = await change.unit(GroupSet).load([number]);
      if (!group) continue;
      const webhook = change.config.get('webhooks', data.webhook);
      const [call, about] = [{ webhook: data.webhook, paging: true }, { group: group.number }];
      if (webhook && takes(webhook, group.integration) && outside.takesCall(webhook.name, group.number)) {
        change.emit(webhookEvents.answered, { ...call, status: 200 }, about);
      } else change.emit(webhookEvents.failed, { ...call, error: 'it would not take the call' }, about);
    }
  });
  return { reactions: [answer, chainsHearOfWebhooks] };
}

/** Stands in for the polling that learns of lost texts and missed calls. */
function simulatedLosses(outside: Outside): Feature {
  const report: Deadline<{ group: number; loss: Loss }> = {
    kind: 'replay.loss',
    async due(change, reports) {
      for (const { group, loss } of reports) await reportLoss(change, group, loss);
    },
  };
  const expect = on([deliveryEvents.delivered], async (change, events) => {
    for (const { group, data } of events) {
      if (group === null || data.news !== 'firing') continue;
      const late = outside.loses?.(group, [data.destination, data.person, data.channel], change.now);
      if (!late) continue;
      const loss = { ...late.report, lost: data.delivery };
      change.schedule(report, { group, loss }, { at: change.now + late.after });
    }
  });
  return { jobs: [report], reactions: [expect] };
}

/** The real engine on a store in memory and a virtual clock. It sends nothing and fetches nothing. */
export class Sandbox {
  /** No job falls due before this. */
  private quietUntil = Number.POSITIVE_INFINITY;

  private constructor(
    readonly engine: RunningEngine,
    readonly clock: VirtualClock,
    private readonly faults: unknown[],
  ) {
    engine.store.onCommit((soonest) => {
      this.quietUntil = Math.min(this.quietUntil, soonest);
    });
  }

  static async open(parts: Parts, start: number, outside: Outside, paged: (page: Paged) => void): Promise<Sandbox> {
    const clock = new VirtualClock(start);
    const faults: unknown[] = [];
    const recorder: Feature = {
      reactions: [
        on(PAGE_EVENTS, async ({ now }, events) => {
          for (const event of events) pageIn(event, now).forEach(paged);
        }),
      ],
    };
    const lent: Parts = {
      ...parts,
      fetchCalendar: undefined,
      presentAt: (time) => outside.presentAt(time),
      services: parts.services.map((service) => simulated(service, outside)),
      log: {
        info() {},
        warn() {},
        error: (fields, message) => void faults.push('err' in fields ? fields.err : new Error(message)),
      },
    };
    const engine = new RunningEngine(await Store.open(':memory:', clock), lent, [
      ...features.map((feature) => confined(feature, outside)),
      simulatedWebhooks(outside),
      simulatedLosses(outside),
      recorder,
    ]);
    return new Sandbox(engine, clock, faults);
  }

  /** Jobs run only in here, so commands given one after another have none between them. */
  async runUntil(time: number): Promise<void> {
    const { engine, clock } = this;
    if (Math.max(time, clock.now()) < this.quietUntil) return clock.set(Math.max(time, clock.now()));
    engine.jobs.start();
    await engine.runUntil(time);
    await engine.jobs.stop(0);
    this.quietUntil = engine.jobs.nextDue;
    // A job that throws would otherwise pass for a page that was never due.
    if (this.faults.length > 0) throw this.faults[0];
  }

  async close(): Promise<void> {
    await this.engine.jobs.stop(0);
    await this.engine.store.close();
  }
}
