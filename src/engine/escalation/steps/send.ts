import { z } from 'zod';
import { nameOf } from '../../../contract/fields.ts';
import { Outbox } from '../../delivery/outbox.ts';
import { defineStep } from '../step.ts';

export const send = defineStep({
  key: 'send',
  settings: z.strictObject({ to: nameOf('destinations') }),
  run({ to }, { change, group }) {
    change.unit(Outbox).page(to, group);
    return undefined;
  },
});
