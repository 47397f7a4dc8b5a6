import { webhookConfig } from '../../contract/webhooks.ts';
import type { Feature } from '../kernel.ts';
import { started, webhookCall } from './call.ts';
import { responseHandlers, trimResponses } from './responses.ts';
import { chainsHearOfWebhooks, webhooksAnswerChains, webhooksFollowGroups } from './triggers.ts';

/** Outgoing webhooks, with Grafana OnCall's triggers and event. */
export const webhooks: Feature = {
  kinds: () => [{ kind: 'webhooks', schema: webhookConfig }],
  handlers: responseHandlers,
  jobs: [webhookCall],
  reactions: [webhooksFollowGroups, webhooksAnswerChains, chainsHearOfWebhooks],
  trim: trimResponses,
  start: async (engine) => void started.add(engine),
};
