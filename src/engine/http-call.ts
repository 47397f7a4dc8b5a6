import got, { type Method } from 'got';
import { SECOND } from '../contract/duration.ts';
import { messageOf } from '../contract/errors.ts';
import { header } from '../contract/http.ts';

export interface Call {
  url: string;
  /** POST unless given. */
  method?: Method;
  headers?: Record<string, string | undefined>;
  json?: unknown;
  form?: Record<string, string | number | undefined>;
  body?: string;
  signal?: AbortSignal;
  /** For the whole exchange; 15 seconds unless given. */
  timeout?: number;
  /** How many bytes of the answer to read; 1 MiB unless given. */
  limit?: number;
  followRedirects?: boolean;
}

export interface Answer {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  bytes: Buffer;
  /** The answer went on past `limit`. */
  cut: boolean;
}

/**
 * Every outgoing HTTP call of the daemon: one attempt, bounded in time and size. Any status is an answer.
 * With no answer it throws, in words that leave out the address, which may hold a secret.
 */
export async function httpCall({
  url,
  method = 'POST',
  timeout = 15 * SECOND,
  limit = 2 ** 20,
  followRedirects = false,
  ...rest
}: Call): Promise<Answer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    const stream = got.stream(url, {
      ...rest,
      method,
      headers: { 'user-agent': 'tocsin', ...rest.headers },
      timeout: { request: timeout },
      retry: { limit: 0 },
      followRedirect: followRedirects,
      throwHttpErrors: false,
      allowGetBody: true,
    });
    // got goes on listening to the signal after the answer has been read, and an unheard error would be thrown.
    stream.on('error', () => {});
    if (rest.json === undefined && rest.form === undefined && rest.body === undefined) stream.end();
    for await (const chunk of stream) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > limit) break;
    }
    // got listens to the signal until the stream is destroyed, and a later abort would be an uncaught error.
    stream.destroy();
    const { statusCode: status = 0, headers = {} } = stream.response ?? {};
    return { status, headers, bytes: Buffer.concat(chunks, Math.min(size, limit)), cut: size > limit };
  } catch (error) {
    const { code } = error as { code?: string };
    if (code === 'ETIMEDOUT') throw new Error(`no answer within ${timeout / SECOND}s`);
    throw new Error(REASONS[code ?? ''] ?? messageOf(error).replace(/\w+:\/\/\S+/g, 'the address'));
  }
}

/** `Retry-After` is seconds or a date. */
export function askedWait(answer: Answer, now: number): number | undefined {
  const asked = header(answer, 'retry-after') ?? '';
  const wait = /^\d+(\.\d+)?$/.test(asked) ? Number(asked) * SECOND : Date.parse(asked) - now;
  return wait > 0 ? wait : undefined;
}

const REASONS: Record<string, string> = {
  ECONNREFUSED: 'connection refused',
  ECONNRESET: 'connection reset',
  ENOTFOUND: 'no such host',
};

export function basicAuth(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}
