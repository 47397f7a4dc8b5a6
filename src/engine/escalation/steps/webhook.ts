import { nameOf } from '../../../contract/fields.ts';
import { webhookEvents } from '../../../contract/webhooks.ts';
import { defineStep } from '../step.ts';

export const webhook = defineStep({
  key: 'webhook',
  settings: nameOf('webhooks'),
  describe: (name) => `call webhook ${name}`,
  run(name, { stage }, index) {
    stage.say(webhookEvents.asked, { webhook: name, step: index + 1 });
    return undefined;
  },
});
