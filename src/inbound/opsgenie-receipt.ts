// Opsgenie answers with a request id, and tells the outcome when asked for it. Here the outcome is known before the
// answer, so the id holds it and nothing has to be stored.
import { digest } from '../engine/ids.ts';

export const ACTIONS = ['Create', 'Close', 'Acknowledge', 'AddNote', 'UpdateMessage', 'UpdateDescription'] as const;

export interface Receipt {
  action: (typeof ACTIONS)[number];
  /** 0 when there was no such alert. */
  group: number;
  at: number;
}

const hex = (number: number, digits: number): string => Math.floor(number).toString(16).padStart(digits, '0');
const seal = (facts: string): string => digest(facts).slice(0, 8);

/** Shaped like a UUID, as clients expect. */
export function requestIdOf({ action, group, at }: Receipt): string {
  const facts = hex(at, 12) + hex(ACTIONS.indexOf(action), 1) + hex(group, 11);
  return (seal(facts) + facts).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export function receiptIn(requestId: string): Receipt | undefined {
  const digits = requestId.replaceAll('-', '');
  const facts = digits.slice(8);
  if (!/^[\da-f]{32}$/.test(digits) || digits.slice(0, 8) !== seal(facts)) return undefined;
  const number = (from: number, to?: number): number => Number.parseInt(facts.slice(from, to), 16);
  const action = ACTIONS[number(12, 13)];
  return action && { action, at: number(0, 12), group: number(13) };
}
