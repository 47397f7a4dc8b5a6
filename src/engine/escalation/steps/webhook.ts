import { nameOf } from '../../../contract/fields.ts';
import { defineStep } from '../step.ts';

export const webhook = defineStep({
  key: 'webhook',
  settings: nameOf('webhooks'),
  describe: (name) => `call webhook ${name}`,
  run(name, stepping, index) {
    stepping.callWebhook(name, { step: index + 1 });
    return undefined;
  },
});
