import { z } from 'zod';
import { defineStep } from '../step.ts';

export const repeat = defineStep({
  key: 'repeat',
  settings: z.strictObject({ times: z.int().min(1).max(100).describe('Passes after the first') }),
  run: ({ times }, { repeats }) => (repeats < times ? { backTo: 0 } : undefined),
});
