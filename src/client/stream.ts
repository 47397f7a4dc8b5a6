import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import got from 'got';
import { Refusal } from '../contract/errors.ts';
import { API } from '../contract/paths.ts';
import { type Frame, STREAM_BEAT_MS } from '../contract/stream.ts';
import type { Client } from './client.ts';

export interface Following {
  /** The last event already seen; left out, the stream starts from now. */
  after?: number;
  /** The first frame of each connection comes at once, so it also means "connected". */
  onFrame(frame: Frame): void;
  /** Called on each failed attempt; attempts go on until `stop`. */
  onDown(reason: Refusal): void;
}

const RETRY_MS = { first: 100, longest: 2000 };

/** Follows the event log, resuming after any break with no event missed. Returns the way to stop. */
export function follow(client: Client, { after, onFrame, onDown }: Following): () => void {
  const stopping = new AbortController();
  const { signal } = stopping;
  let last = after;
  let delay = RETRY_MS.first;

  async function listen(): Promise<never> {
    const stream = got.stream(client.url(`${API}/stream${last === undefined ? '' : `?after=${last}`}`), {
      ...client.options(),
      isStream: true,
      // Frames come even when nothing happens, so silence means a dead link.
      timeout: { socket: 3 * STREAM_BEAT_MS },
    });
    const stop = (): void => void stream.destroy(new Error('stopped'));
    signal.addEventListener('abort', stop);
    try {
      const [response] = await once(stream, 'response');
      if (response.statusCode !== 200) throw client.refusalOf(response.statusCode, await text(stream));
      for await (const line of createInterface({ input: stream })) {
        if (!line.startsWith('data:')) continue;
        const frame: Frame = JSON.parse(line.slice(5));
        last = frame.last_event;
        delay = RETRY_MS.first;
        onFrame(frame);
      }
      throw new Error('it closed the stream');
    } finally {
      signal.removeEventListener('abort', stop);
      stream.on('error', () => {}).destroy();
    }
  }

  void (async () => {
    while (!signal.aborted) {
      await listen().catch((error) => {
        if (!signal.aborted) onDown(error instanceof Refusal ? error : client.unreachable(error));
      });
      client.failOver();
      await sleep(delay, undefined, { signal }).catch(() => {});
      delay = Math.min(RETRY_MS.longest, delay * 2);
    }
  })();
  return () => stopping.abort();
}
