import type { IncomingMessage } from 'node:http';
import { SECOND } from '../contract/duration.ts';
import { Throttled } from '../contract/errors.ts';
import { tooLarge } from './body.ts';

/** A body up to this size never waits, and is never refused for want of room. */
const SMALL_BODY = 128 * 1024;
/** Large bodies that are arriving, waiting or being worked on, in all. They are bytes outside the heap. */
const MOST_HELD = 256 * 2 ** 20;
/** Parsed, a body takes many times its size, so only this much of them is worked on at once. A larger one goes alone. */
const MOST_PARSED = 8 * 2 ** 20;

/** One request's share. */
export interface Share {
  held: number;
  parsed: number;
}

/** Keeps many large requests at once, each within its own limit, from taking all the memory. */
export class LargeBodies {
  private held = 0;
  private parsed = 0;
  private readonly waiting: { share: Share; size: number; start(): void }[] = [];

  /** Counts what has really arrived, so a client cannot take room by only announcing a length. */
  read(stream: IncomingMessage, limit: number, share: Share, done: (error: Error | null, body?: Buffer) => void): void {
    if (Number(stream.headers['content-length']) > limit) {
      done(tooLarge(limit));
      return;
    }
    let chunks: Buffer[] | undefined = [];
    let size = 0;
    const fail = (error: Error): void => {
      if (!chunks) return;
      chunks = undefined;
      this.release(share);
      done(error);
    };
    stream.on('data', (chunk: Buffer) => {
      if (!chunks) return;
      size += chunk.length;
      try {
        if (size > limit) throw tooLarge(limit);
        this.hold(share, size);
        chunks.push(chunk);
      } catch (error) {
        fail(error as Error);
      }
    });
    stream.on('error', (error) => fail(Object.assign(error, { statusCode: 400 })));
    stream.on('end', () => {
      const body = chunks && (chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
      chunks = undefined;
      if (body) done(null, body);
    });
  }

  /** The request's body now takes `size` bytes. */
  hold(share: Share, size: number): void {
    if (size <= SMALL_BODY) return;
    if (this.held - share.held + size > MOST_HELD) {
      const message = `Large requests fill the ${MOST_HELD / 2 ** 20} MiB kept for them; send this one again shortly.`;
      throw new Throttled(message, SECOND, 'unavailable');
    }
    this.held += size - share.held;
    share.held = size;
  }

  /** Resolves, in order of arrival, when there is room to parse the body. */
  turn(share: Share): Promise<void> {
    return new Promise((start) => {
      this.waiting.push({ share, size: share.held, start });
      this.admit();
    });
  }

  release(share: Share): void {
    if (share.held === 0) return;
    this.held -= share.held;
    this.parsed -= share.parsed;
    share.held = share.parsed = 0;
    this.admit();
  }

  private admit(): void {
    for (let [next] = this.waiting; next; [next] = this.waiting) {
      if (this.parsed > 0 && this.parsed + next.size > MOST_PARSED) return;
      this.waiting.shift();
      next.share.parsed = next.share.held;
      this.parsed += next.share.held;
      next.start();
    }
  }
}
