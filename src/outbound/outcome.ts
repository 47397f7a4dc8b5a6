import { parseJson } from '../contract/json.ts';
import { plainLine } from '../contract/text.ts';
import type { Outcome, Receipt } from '../engine/delivery/service.ts';
import { type Answer, askedWait, type Call, httpCall } from '../engine/http-call.ts';

/**
 * The usual reading of an HTTP status: 408, 429 and 5xx are worth another try, and other failures are final.
 * The reason is left long, so that no secret is cut in half before it is masked.
 */
export function outcomeOf(answer: Answer, now: number, said = answer.bytes.toString('utf8', 0, 20_000)): Outcome {
  const { status } = answer;
  if (status >= 200 && status < 300) return { result: 'delivered' };
  const reason = `HTTP ${status} ${plainLine(said)}`.trim();
  if (status === 408 || status === 429 || status >= 500)
    return { result: 'retry', reason, after: askedWait(answer, now) };
  return { result: 'rejected', reason };
}

export function withReceipt(outcome: Outcome, receipt: Receipt | undefined): Outcome {
  return outcome.result === 'delivered' ? { ...outcome, receipt } : outcome;
}

/** For a service whose 429 does not say how long to wait. */
export function withPause(outcome: Outcome, { status }: Answer, wait: number): Outcome {
  return outcome.result === 'retry' && status === 429 ? { ...outcome, after: outcome.after ?? wait } : outcome;
}

/** The answer as a JSON object; empty when it is anything else, such as a proxy's error page. */
export function jsonIn<Shape>({ bytes }: Answer): Partial<Shape> {
  const value = parseJson(bytes.toString());
  return typeof value === 'object' && value !== null ? value : {};
}

/** Reads something from a service. What it throws holds the status alone, since a body may quote a secret. */
export async function lookUp<Shape>(call: Call): Promise<Partial<Shape>> {
  const answer = await httpCall({ method: 'GET', ...call });
  if (answer.status !== 200) throw new Error(`HTTP ${answer.status}`);
  return jsonIn(answer);
}
