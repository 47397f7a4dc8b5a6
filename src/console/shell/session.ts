import type { Client } from '../../client/client.ts';
import { follow } from '../../client/stream.ts';
import type { Refusal } from '../../contract/errors.ts';
import type { GroupCounts } from '../../contract/groups.ts';
import type { Output } from '../../contract/operations.ts';
import type { Frame } from '../../contract/stream.ts';
import { Signal } from './signal.ts';

/** What the daemon sent since the last update. `fresh` marks the first of a connection. */
export type Update = Frame & { fresh: boolean };

/** In a storm, frames are gathered for this long, so that drawing leaves time for keys. */
const GATHER_MS = 200;
const PRESENCE_MS = 30_000;

/** The console's link to the daemon: who we are, whether it answers, its clock, and its stream. */
export class Session extends Signal {
  status: 'connecting' | 'live' | 'down' = 'connecting';
  down: { since: number; reason: Refusal } | undefined;
  me: Output<'session.whoami'> | undefined;
  counts: GroupCounts | undefined;
  trouble: string | undefined;

  /** Settles with the first frame. */
  readonly connected = new Promise<void>((resolve) => {
    const stop = this.watch(() => {
      if (this.status !== 'live') return;
      stop();
      resolve();
    });
  });

  private skew = 0;
  private activeAt = Number.NEGATIVE_INFINITY;
  private gathered: Update | undefined;
  private gathering: NodeJS.Timeout | undefined;
  private unfollow: (() => void) | undefined;
  private readonly listeners = new Set<(update: Update) => void>();

  constructor(private readonly client: Client) {
    super();
  }

  start(): void {
    this.unfollow = follow(this.client, {
      onFrame: (frame) => this.receive(frame),
      onDown: (reason) => this.lose(reason),
    });
  }

  stop(): void {
    this.unfollow?.();
    clearTimeout(this.gathering);
  }

  /** The daemon's time, since it decides every deadline. */
  now(): number {
    return Date.now() + this.skew;
  }

  listen(listener: (update: Update) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Paging asks whether a person is at a console; a key press is the evidence. */
  touch(): void {
    if (this.status !== 'live' || performance.now() - this.activeAt < PRESENCE_MS) return;
    this.activeAt = performance.now();
    this.client.call('session.active', {}).catch(() => {
      this.activeAt = Number.NEGATIVE_INFINITY;
    });
  }

  private receive(frame: Frame): void {
    this.skew = Date.parse(frame.now) - Date.now();
    const before = this.gathered;
    this.gathered = {
      ...frame,
      events: before ? before.events.concat(frame.events) : frame.events,
      groups: before ? before.groups.concat(frame.groups) : frame.groups,
      reset: frame.reset ?? before?.reset,
      fresh: this.status !== 'live' || Boolean(before?.fresh),
    };
    if (!this.gathering) this.deliver();
  }

  private deliver(): void {
    const update = this.gathered;
    this.gathered = undefined;
    clearTimeout(this.gathering);
    this.gathering = update && setTimeout(() => this.deliver(), GATHER_MS);
    if (!update) return;
    const same = JSON.stringify([update.counts, update.trouble]) === JSON.stringify([this.counts, this.trouble]);
    [this.status, this.down, this.counts, this.trouble] = ['live', undefined, update.counts, update.trouble];
    if (update.fresh || !this.me || update.events.some(({ type }) => type.startsWith('config.'))) void this.identify();
    if (update.fresh || !same) this.changed();
    for (const listener of this.listeners) listener(update);
  }

  private async identify(): Promise<void> {
    // A failure is tried again with the next frame.
    this.me = await this.client.call('session.whoami', {}).catch(() => this.me);
    this.changed();
  }

  private lose(reason: Refusal): void {
    this.deliver();
    if (this.down?.reason.message === reason.message) return;
    this.status = 'down';
    this.down = { since: this.down?.since ?? this.now(), reason };
    this.changed();
  }
}
