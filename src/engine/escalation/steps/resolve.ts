import { z } from 'zod';
import { defineStep } from '../step.ts';

export const resolve = defineStep({
  key: 'resolve',
  settings: z.literal(true, 'write `resolve: true`'),
  describe: () => 'resolve the group',
  check(_, { steps, index, warn }) {
    if (index < steps.length - 1) warn([], 'the steps after this one never run');
  },
  run(_, { stage, progress }, index) {
    stage.resolve(`step ${index + 1} of chain ${progress.chain}`);
    return { stop: true };
  },
});
