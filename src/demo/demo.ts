import { writeFile } from 'node:fs/promises';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import got from 'got';
import { stringify } from 'yaml';
import { Client } from '../client/client.ts';
import { follow } from '../client/stream.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../contract/duration.ts';
import { type Cue, type Plot, VIEWER, type World } from './scenario.ts';
import { scenarios } from './scenarios/index.ts';

export const HISTORY = 3 * DAY;
const LIVE_BEAT = 5 * SECOND;

/** The daemon that the demo plays on. Its clock begins `HISTORY` before `start`. */
export interface Venue {
  home: string;
  url: string;
  sink: string;
  start: number;
  zone: string;
  /** Moves the clock on, and runs what has fallen due only after `work`, so that a leap is nobody's silence. */
  leap(time: number, work: () => Promise<void>): Promise<void>;
  /** When paging next has something to do. No leap may pass it, or the history would lack a page. */
  nextPaging(): Promise<number>;
}

/** Leaps grow shorter as the present nears, and end on round times, when cron jobs run. */
function nextStop(time: number, start: number): number {
  const left = start - time;
  const step = left > 8 * HOUR ? 2 * HOUR : left > HOUR ? 15 * MINUTE : 2 * MINUTE;
  return Math.min(start, (Math.floor(time / step) + 1) * step);
}

function seeded(): () => number {
  let state = 8627;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

/** Plays every scenario against a daemon: first the history, quickly, and then in real time. */
export class Demo {
  private readonly plots: Plot[];
  private readonly cues: Cue[];
  private readonly clients = new Map<string, Client>();
  private readonly leaving: (() => void)[] = [];
  private readonly agent = new Agent({ keepAlive: true, maxSockets: 32 });
  private time: number;

  constructor(private readonly venue: Venue) {
    const { start, zone, sink, url } = venue;
    const world: World = {
      start,
      zone,
      sink,
      random: seeded(),
      call: (user, name, input) => this.clientOf(user).call(name, input),
      post: (path, body, key) =>
        got
          .post(url + path, {
            ...(typeof body === 'string' ? { body } : { json: body }),
            headers: { authorization: key && `Bearer ${key}` },
            agent: { http: this.agent },
          })
          .text(),
      attend: (user) => void this.leaving.push(follow(this.clientOf(user), { onFrame() {}, onDown() {} })),
    };
    this.plots = scenarios.map((scenario) => scenario(world));
    this.cues = this.plots.flatMap(({ cues = [] }) => cues).sort((a, b) => a.at - b.at);
    this.time = start - HISTORY;
  }

  async rehearse(signal: AbortSignal): Promise<void> {
    const { home, start, leap, nextPaging } = this.venue;
    const config: Record<string, object[]> = {};
    for (const [kind, list] of this.plots.flatMap((plot) => Object.entries(plot.config ?? {}))) {
      config[kind] = [...(config[kind] ?? []), ...list];
    }
    const files = Object.assign({ 'team.yaml': stringify(config) }, ...this.plots.map((plot) => plot.files));
    for (const [name, text] of Object.entries<string>(files)) await writeFile(join(home, name), text);
    await this.clientOf(VIEWER).call('config.apply', { config });
    while (this.time < start && !signal.aborted) {
      const cued = start + (this.cues[0]?.at ?? 0);
      const to = Math.max(this.time, Math.min(nextStop(this.time, start), cued, await nextPaging()));
      await leap(to, () => this.advance(to));
    }
  }

  /** The viewer may change anything, so a step that the daemon refuses is reported and the play goes on. */
  async perform(signal: AbortSignal, onError: (error: unknown) => void): Promise<void> {
    while (await sleep(LIVE_BEAT, true, { signal }).catch(() => false)) {
      // A laptop that slept owes no reports for the time.
      this.time = Math.max(this.time, Date.now() - 10 * MINUTE);
      await this.advance(Date.now()).catch((error) => signal.aborted || onError(error));
    }
  }

  close(): void {
    for (const leave of this.leaving) leave();
    this.agent.destroy();
  }

  private async advance(to: number): Promise<void> {
    const beat = { from: this.time, to };
    this.time = to;
    const results = await Promise.allSettled(this.plots.map((plot) => plot.beat?.(beat)));
    while (this.cues[0] && this.venue.start + this.cues[0].at <= to) await this.cues.shift()?.run(to);
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  }

  private clientOf(user: string): Client {
    const client = this.clients.get(user) ?? new Client({ home: this.venue.home, user });
    this.clients.set(user, client);
    return client;
  }
}
