import type { z } from 'zod';
import type { Path } from '../../contract/errors.ts';
import type { Selection } from '../../contract/escalation/events.ts';
import type { Config } from '../config/config.ts';
import type { Fallback, Pause, Progress, Step } from './progress.ts';
import type { Stage } from './stage.ts';

/** What a step is given. It acts only through this, and waits for nothing, so that a forecast can run it too. */
export interface Stepping {
  readonly stage: Stage;
  readonly steps: readonly Step[];
  readonly progress: Progress;
  /** Someone asked to escalate now, and nobody has been paged since: nothing should wait. */
  readonly hurried: boolean;
  /** What the notify steps since the last pause came to. */
  readonly found: 'someone' | 'nobody' | undefined;
  /** Starts each person's own rules. */
  page(selection: Selection, important: boolean): void;
  callWebhook(webhook: string, by: { step: number }): void;
  send(destination: string, fallback?: Pick<Fallback, 'to' | 'after'>): void;
}

/** Left out, the chain goes straight on. */
export interface Then extends Partial<Pause> {
  /** The index of the step to run next. A step that gives its own is asked again when the pause ends. */
  goTo?: number;
  /** The reason for a pause, when the timeline should show it. */
  why?: string;
  /** This was the wait that belonged to the notify steps before it. */
  skipped?: boolean;
  stop?: boolean;
}

export interface StepChecking {
  config: Config;
  steps: readonly Step[];
  index: number;
  refuse(path: Path, message: string): void;
  warn(path: Path, message: string): void;
}

/** A kind of chain step, written in config as `key: settings`. */
export interface StepType<Settings = unknown> {
  key: string;
  settings: z.ZodType<Settings>;
  /** The step in words. */
  describe(settings: Settings): string;
  check?(settings: Settings, checking: StepChecking): void;
  run(settings: Settings, stepping: Stepping, index: number): Then | undefined;
}

export function defineStep<Settings>(step: StepType<Settings>): StepType {
  return step as StepType;
}
