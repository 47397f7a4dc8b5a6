import { z } from 'zod';
import { name, partId } from '../../contract/fields.ts';
import { stepTypes } from './steps/index.ts';

const keys = stepTypes.map(({ key }) => key);

const step = z
  .strictObject({ id: partId, ...Object.fromEntries(stepTypes.map(({ key, settings }) => [key, settings.optional()])) })
  .refine((given) => keys.filter((key) => key in given).length === 1, {
    error: `a step is exactly one of ${keys.join(', ')}`,
    when: ({ issues }) => issues.length === 0,
  });

export const chainConfig = z.strictObject({ name, steps: z.array(step).max(100) });

export interface Chain {
  name: string;
  steps: Record<string, unknown>[];
}

declare module '../../contract/config.ts' {
  interface Resources {
    chains: Chain;
  }
}
