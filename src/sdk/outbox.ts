import type { Connection } from './connection.ts';
import { interval } from './options.ts';

const BATCH = 100;
const MOST_EVENTS = 10_000;
const MOST_CHARACTERS = 4_000_000;
const MOST_BATCH_CHARACTERS = 250_000;
const LONGEST_BACKOFF = 60_000;

/** Outboxes with something unsent. One listener serves them all, and is there only while there are any. */
const unsent = new Set<Outbox>();

function beforeExit(): void {
  for (const outbox of unsent) void outbox.lastSend();
  unsent.clear();
  process.off('beforeExit', beforeExit);
}

/** Events waiting to be sent, as JSON text. Bounded: when it is full the oldest go. */
export class Outbox {
  private readonly events: string[] = [];
  private characters = 0;
  private readonly flushMs: number;
  private timer: NodeJS.Timeout | undefined;
  private sending: Promise<void> | undefined;
  private failures = 0;
  private exiting = false;

  constructor(
    private readonly connection: Connection,
    private readonly path: string,
    flushMs: number | undefined,
    /** Members of the body besides `events`. */
    private readonly envelope: object = {},
  ) {
    this.flushMs = interval(flushMs, 5000);
  }

  add(event: string): void {
    this.events.push(event);
    this.characters += event.length;
    this.trim();
    // An error handler that tracks an event must not earn the program one more last send, for ever.
    if (!this.exiting) this.watchExit();
    if (this.sending) return;
    if (this.events.length === BATCH && this.failures === 0) this.sendIn(0);
    else if (!this.timer) this.sendIn(this.flushMs);
  }

  /** Tries to send everything now. Resolves when all is sent or one send has failed. */
  send(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.sending ??= Promise.resolve().then(() => this.drain());
    return this.sending;
  }

  /** Like `send`, but keeps the program alive for up to `ms`. True when nothing is left. */
  async flush(ms: number): Promise<boolean> {
    await this.connection.wait(this.send(), ms);
    return this.events.length === 0 && !this.sending;
  }

  async lastSend(): Promise<void> {
    if (this.connection.exitMs === 0) return;
    this.exiting = true;
    await this.flush(this.connection.exitMs);
    await this.sending;
    this.exiting = false;
  }

  private async drain(): Promise<void> {
    while (this.events.length > 0) {
      const batch = this.takeBatch();
      const body = `${JSON.stringify({ ...this.envelope, events: [] }).slice(0, -2)}${batch.join(',')}]}`;
      const outcome = await this.connection.post(this.path, body);
      if (typeof outcome === 'object') {
        this.events.unshift(...batch);
        for (const event of batch) this.characters += event.length;
        this.trim();
        // Spread out, so that a fleet does not come back all at once.
        const backoff = Math.min(LONGEST_BACKOFF, this.flushMs * 2 ** this.failures++) * (0.75 + Math.random() / 4);
        this.sendIn(Math.max(outcome.retryMs, backoff));
        break;
      }
      this.failures = 0;
    }
    this.sending = undefined;
    if (this.events.length === 0 && unsent.delete(this) && unsent.size === 0) process.off('beforeExit', beforeExit);
  }

  private takeBatch(): string[] {
    let count = 0;
    let characters = 0;
    for (const event of this.events) {
      if (count === BATCH || characters > MOST_BATCH_CHARACTERS) break;
      count++;
      characters += event.length;
    }
    this.characters -= characters;
    return this.events.splice(0, count);
  }

  private trim(): void {
    if (this.events.length <= MOST_EVENTS && this.characters <= MOST_CHARACTERS) return;
    // A tenth at a time, so that a full outbox costs the program no more per event than an empty one.
    for (const event of this.events.splice(0, Math.ceil(this.events.length / 10))) this.characters -= event.length;
    this.connection.report('tocsin dropped the oldest events: more are waiting than it may hold');
  }

  private sendIn(ms: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.send(), ms).unref();
  }

  private watchExit(): void {
    if (unsent.size === 0) process.on('beforeExit', beforeExit);
    unsent.add(this);
  }
}
