import type { StepType } from '../step.ts';
import { notify } from './notify.ts';
import { repeat } from './repeat.ts';
import { send } from './send.ts';
import { wait } from './wait.ts';

export const stepTypes: readonly StepType[] = [notify, send, wait, repeat];
