import { SECOND } from '../contract/duration.ts';
import { header } from '../contract/http.ts';
import { plainLine, shorten } from '../contract/text.ts';
import type { Outcome } from '../engine/delivery/service.ts';
import type { Answer } from '../engine/http-call.ts';

/** `Retry-After` is seconds or a date. */
function askedWait(answer: Answer, now: number): number | undefined {
  const asked = header(answer, 'retry-after') ?? '';
  const wait = /^\d+(\.\d+)?$/.test(asked) ? Number(asked) * SECOND : Date.parse(asked) - now;
  return wait > 0 ? wait : undefined;
}

/** The usual reading of an HTTP status: 408, 429 and 5xx are worth another try, and other failures are final. */
export function outcomeOf(answer: Answer, now: number): Outcome {
  const { status } = answer;
  if (status >= 200 && status < 300) return { result: 'delivered' };
  const reason = `HTTP ${status} ${shorten(plainLine(answer.bytes.toString('utf8', 0, 1000)), 200)}`.trim();
  if (status === 408 || status === 429 || status >= 500)
    return { result: 'retry', reason, after: askedWait(answer, now) };
  return { result: 'rejected', reason };
}
