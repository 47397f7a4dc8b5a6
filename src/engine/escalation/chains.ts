import { z } from 'zod';
import { name, nameOf, partId } from '../../contract/fields.ts';
import type { ConfigKind } from '../kernel.ts';
import type { Step } from './progress.ts';
import { stepTypes, typeOf } from './steps/index.ts';

const keys = stepTypes.map(({ key }) => key);

const step = z
  .strictObject({ id: partId, ...Object.fromEntries(stepTypes.map(({ key, settings }) => [key, settings.optional()])) })
  .refine((given) => keys.filter((key) => key in given).length === 1, {
    error: `a step is exactly one of ${keys.join(', ')}`,
    when: ({ issues }) => issues.length === 0,
  });

export const chainConfig = z.strictObject({ name, team: nameOf('teams').optional(), steps: z.array(step).max(100) });

export interface Chain {
  name: string;
  team?: string;
  steps: Step[];
}

declare module '../../contract/config.ts' {
  interface Resources {
    chains: Chain;
  }
}

export const chainKind: ConfigKind<Chain> = {
  kind: 'chains',
  schema: chainConfig,
  check({ name, steps }, { config, refuse, warn }) {
    if (!steps.some((each) => ['notify', 'send', 'webhook', 'resolve'].some((key) => key in each))) {
      warn(['steps'], `chain "${name}" has no notify or send step, so it reaches nobody`);
    }
    for (const [index, each] of steps.entries()) {
      if (each.id !== undefined && steps.findIndex(({ id }) => id === each.id) < index) {
        refuse(['steps', index, 'id'], `an earlier step has the id "${each.id}"; each needs its own`);
      }
      const type = typeOf(each);
      type.check?.(each[type.key], {
        config,
        steps,
        index,
        refuse: (path, message) => refuse(['steps', index, type.key, ...path], message),
        warn: (path, message) => warn(['steps', index, type.key, ...path], message),
      });
    }
  },
};
