import { webhookEvents } from '../../../contract/webhooks.ts';
import { VirtualClock } from '../../../store/clock.ts';
import { Store } from '../../../store/store.ts';
import { GroupSet } from '../../alerts/group-set.ts';
import { alerts } from '../../alerts/index.ts';
import { config } from '../../config/index.ts';
import { reportHealth } from '../../delivery/health.ts';
import { delivery } from '../../delivery/index.ts';
import type { Message, Outcome, Page, Service } from '../../delivery/service.ts';
import { RunningEngine } from '../../engine.ts';
import { escalation } from '../../escalation/index.ts';
import { features } from '../../features.ts';
import { type Deadline, type Feature, on, type Parts } from '../../kernel.ts';
import { schedules } from '../../schedules/index.ts';
import { watchSchedule } from '../../schedules/watch.ts';
import { silences } from '../../silences/index.ts';
import { chainsHearOfWebhooks, takes } from '../../webhooks/triggers.ts';
import { PAGE_EVENTS, type Paged, pageIn } from '../pages.ts';

/** What the world outside would have answered. */
export interface Outside {
  send(destination: string, message: Message, now: number): Outcome;
  acknowledged(destination: string, page: Page): boolean;
  takesCall(webhook: string, group: number): boolean;
  presentAt(time: number): Set<string>;
}

/** Named one by one, so that a feature added later can send nothing from here until someone lists it. */
const DECIDE_PAGING = [config, schedules, silences, delivery, escalation, alerts];
/** These raise tocsin's alerts about itself. Replay has those on record, and a test is not about them. */
const WATCHES = [watchSchedule.kind, reportHealth.kind];

function confined(feature: Feature): Feature {
  const { kinds, settings, handlers, reactions, jobs = [] } = feature;
  if (!DECIDE_PAGING.includes(feature)) return { kinds, settings };
  const idle = (kind: string): Deadline => ({ kind, due: async () => {} });
  return {
    kinds,
    settings,
    handlers,
    reactions,
    jobs: jobs.map((job) => (WATCHES.includes(job.kind) ? idle(job.kind) : job)),
  };
}

function simulated(service: Service, outside: Outside): Service {
  const { type, settings, check, channels, lacks, follows, wakes } = service;
  return {
    ...{ type, settings, check, channels, lacks, follows, wakes },
    send: async (message, { destination, now }) => outside.send(destination.name, message, now),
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

/** The real engine on a store in memory and a virtual clock. It sends nothing and fetches nothing. */
export class Sandbox {
  private constructor(
    readonly engine: RunningEngine,
    readonly clock: VirtualClock,
    private readonly faults: unknown[],
  ) {}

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
      ...features.map(confined),
      simulatedWebhooks(outside),
      recorder,
    ]);
    engine.jobs.start();
    return new Sandbox(engine, clock, faults);
  }

  /** A job that throws would otherwise pass for a page that was never due. */
  async runUntil(time: number): Promise<void> {
    await this.engine.runUntil(time);
    if (this.faults.length > 0) throw this.faults[0];
  }

  async close(): Promise<void> {
    await this.engine.jobs.stop(0);
    await this.engine.store.close();
  }
}
