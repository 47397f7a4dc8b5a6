import type { z } from 'zod';
import type { GroupRow } from '../alerts/tables.ts';
import type { Change } from '../kernel.ts';

export interface Stepping {
  change: Change;
  group: GroupRow;
  /** How many times this step has sent the chain back. */
  repeats: number;
}

/** Left out, the chain goes straight on. */
export type Then = { waitUntil: number } | { backTo: number } | undefined;

/** A kind of chain step, written in config as `key: settings`. */
export interface StepType<Settings = unknown> {
  key: string;
  settings: z.ZodType<Settings>;
  run(settings: Settings, stepping: Stepping): Promise<Then> | Then;
}

export function defineStep<Settings>(step: StepType<Settings>): StepType {
  return step as StepType;
}
