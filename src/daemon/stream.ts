import { once } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { iso } from '../contract/duration.ts';
import { Refusal } from '../contract/errors.ts';
import { type Frame, STREAM_BEAT_MS } from '../contract/stream.ts';
import { groupsNumbered } from '../engine/alerts/present.ts';
import { newId } from '../engine/ids.ts';
import type { Caller, Engine, View } from '../engine/kernel.ts';
import { consoleAttached, consoleDetached, VOUCH_MS } from '../engine/people/presence.ts';
import { eventsInSight } from '../engine/teams/events.ts';
import { sightOf } from '../engine/teams/sight.ts';
import { eventsAfter } from '../store/event-log.ts';
import type { Auth } from './auth.ts';

const EVENTS_PER_FRAME = 1000;
/** In a storm, events gather for this long and share a frame. */
const GATHER_MS = 40;
/** A client that reads nothing for this long is cut off; it can resume where it was. */
const STALL_MS = 30_000;
const MOST_STREAMS = 1000;

async function frameAfter(view: View, after: number, caller: Caller): Promise<Frame> {
  const sight = sightOf(view.config, caller);
  const newest = view.counters.event ?? 0;
  const events = after === newest ? [] : await eventsAfter(view.db, after, EVENTS_PER_FRAME);
  const common = { now: iso(view.now), counts: await sight.counts(view), trouble: view.engine.store.trouble };
  // Ids have no gaps, so any other first id means history that was trimmed, or a cursor from another store.
  if (after !== newest && events[0]?.id !== after + 1)
    return { ...common, last_event: newest, events: [], groups: [], reset: true };
  const seen = await eventsInSight(view, sight, events);
  const touched = [...new Set(seen.flatMap((event) => event.group ?? []))];
  const groups = touched.length > 0 ? await groupsNumbered(view, touched) : [];
  return { ...common, last_event: events.at(-1)?.id ?? after, events: seen, groups };
}

/** Live streams. Each reads the event log at its client's own pace, so nothing is buffered for a slow one. */
export class Streams {
  private readonly open = new Map<AbortController, Promise<void>>();

  constructor(
    private readonly engine: Engine,
    private readonly auth: Auth,
  ) {}

  get count(): number {
    return this.open.size;
  }

  /** Throws a Refusal before anything is written; after that it owns the response. */
  async serve(request: IncomingMessage, response: ServerResponse, from: unknown): Promise<void> {
    const caller = await this.auth.caller(request, 'viewer');
    if (from !== undefined && !/^\d{1,15}$/.test(String(from)))
      throw new Refusal('invalid', 'after: expected the id of an event.');
    if (this.open.size >= MOST_STREAMS)
      throw new Refusal('unavailable', `This daemon serves at most ${MOST_STREAMS} streams.`);
    await this.engine.store.refresh();
    const ending = new AbortController();
    response.on('close', () => ending.abort());
    response.writeHead(200, {
      'content-type': 'text/event-stream',
      'cache-control': 'no-store',
      'x-accel-buffering': 'no',
    });
    const leave = this.attend(caller);
    const done = this.pump(request, response, Number(from ?? this.engine.store.counters.event ?? 0), ending.signal)
      // Whatever ended it, the client connects again, and is told then if it may not.
      .catch(() => {})
      .then(() => void response.destroy())
      .then(leave)
      .finally(() => this.open.delete(ending));
    this.open.set(ending, done);
  }

  async close(): Promise<void> {
    for (const ending of this.open.keys()) ending.abort();
    await Promise.all(this.open.values());
  }

  private async pump(
    request: IncomingMessage,
    response: ServerResponse,
    from: number,
    signal: AbortSignal,
  ): Promise<void> {
    for (let last = from; !signal.aborted; ) {
      const caller = await this.auth.caller(request, 'viewer');
      const frame = await frameAfter(await this.engine.view(), last, caller);
      last = frame.last_event;
      if (!response.write(`id: ${last}\ndata: ${JSON.stringify(frame)}\n\n`)) {
        const stalled = setTimeout(() => response.destroy(), STALL_MS);
        await once(response, 'drain', { signal }).finally(() => clearTimeout(stalled));
      }
      if (frame.events.length > 0 && frame.events.length < EVENTS_PER_FRAME)
        await sleep(GATHER_MS, undefined, { signal });
      await this.news(last, signal);
    }
  }

  /** Resolves when there is an event after `last`, or it is time for a beat. */
  private news(last: number, signal: AbortSignal): Promise<void> {
    const { store } = this.engine;
    return new Promise((resolve) => {
      const end = (): void => {
        unsubscribe();
        clearTimeout(beat);
        signal.removeEventListener('abort', end);
        resolve();
      };
      const check = (): void => {
        if ((store.counters.event ?? 0) > last || signal.aborted) end();
      };
      const unsubscribe = store.onCommit(check);
      const beat = setTimeout(end, STREAM_BEAT_MS);
      signal.addEventListener('abort', end);
      check();
    });
  }

  /** Keeps the caller on record as attached. A write that fails only makes them count as away, which pages sooner. */
  private attend({ name }: Caller): () => Promise<void> {
    const id = newId();
    const vouch = (): Promise<void> =>
      this.engine.change(name, (change) => consoleAttached(change, id)).catch(() => {});
    const timer = setInterval(vouch, VOUCH_MS);
    void vouch();
    return () => {
      clearInterval(timer);
      return this.engine.change(name, (change) => consoleDetached(change, id)).catch(() => {});
    };
  }
}
