import type { Step } from '../progress.ts';
import type { StepType } from '../step.ts';
import { declareIncident } from './declare-incident.ts';
import { during } from './during.ts';
import { notify } from './notify.ts';
import { repeat } from './repeat.ts';
import { resolve } from './resolve.ts';
import { send } from './send.ts';
import { threshold } from './threshold.ts';
import { wait } from './wait.ts';
import { webhook } from './webhook.ts';

export const stepTypes: readonly StepType[] = [
  notify,
  send,
  webhook,
  wait,
  during,
  threshold,
  repeat,
  declareIncident,
  resolve,
];

/** For a step that `apply` has accepted. */
export function typeOf(step: Step): StepType {
  return stepTypes.find(({ key }) => key in step) as StepType;
}
