import { z } from 'zod';
import { formatDuration, MINUTE } from '../../../contract/duration.ts';
import { escalationEvents } from '../../../contract/escalation/events.ts';
import { counted } from '../../../contract/text.ts';
import type { Step } from '../progress.ts';
import { defineStep } from '../step.ts';

/** Between passes that have no wait of their own, so that a repeat can neither spin nor flood. */
const BREATHER = 5 * MINUTE;
const TIMES = 5;

function indexOf(steps: readonly Step[], from: number | string = 1): number {
  return typeof from === 'number' ? from - 1 : steps.findIndex(({ id }) => id === from);
}

export const repeat = defineStep({
  key: 'repeat',
  settings: z.strictObject({
    times: z.int().min(1).max(100).optional().describe('Passes after the first; 5 unless given'),
    from: z
      .union([z.int().min(1), z.string().max(64)])
      .optional()
      .describe("A step's number, from 1, or its id"),
  }),
  describe: ({ times = TIMES, from }) => `repeat ${counted(times, 'time')}${from ? ` from step ${from}` : ''}`,
  check({ from }, { steps, index, refuse, warn }) {
    const first = indexOf(steps, from);
    if (from !== undefined && (first < 0 || first >= index)) {
      refuse(['from'], `"${from}" is not a step before this one, which is step ${index + 1}; give its number or id`);
    } else if (!steps.slice(first, index).some((step) => 'wait' in step)) {
      warn([], `the steps that this repeats have no wait, so each pass waits ${formatDuration(BREATHER)}`);
    }
  },
  run({ times = TIMES, from }, { stage, steps, progress }, index) {
    const repeat = (progress.repeats[index] ?? 0) + 1;
    if (repeat > times) return undefined;
    if (!progress.rested) return { goTo: index, until: stage.now + BREATHER, why: 'the last pass had no wait' };
    const goTo = indexOf(steps, from);
    progress.repeats[index] = repeat;
    progress.rested = false;
    stage.say(escalationEvents.repeated, { step: index + 1, from: goTo + 1, repeat, times });
    return { goTo };
  },
});
