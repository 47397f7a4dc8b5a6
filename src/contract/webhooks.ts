import { z } from 'zod';
import { eventType } from './events.ts';
import { code, name, nameOf, secret, time } from './fields.ts';
import { operation } from './operation.ts';

/** Grafana OnCall's words, so that its webhooks carry over. */
export const TRIGGERS = [
  'escalation',
  'alert group created',
  'acknowledge',
  'unacknowledge',
  'resolve',
  'unresolve',
  'silence',
  'unsilence',
  'status change',
  'personal notification',
] as const;
export type Trigger = (typeof TRIGGERS)[number];

/** True of the triggers that wait for a chain step or a personal rule to name the webhook. */
export function isPaging(trigger: Trigger): boolean {
  return trigger === 'escalation' || trigger === 'personal notification';
}

export const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'] as const;

export const webhookConfig = z.strictObject({
  name,
  team: nameOf('teams').optional(),
  trigger: z.enum(TRIGGERS).describe('`escalation`: only when a chain step names it'),
  url: z
    .string()
    .max(4096)
    .regex(
      /^https?:\/\/[^\s/\\?#{}]+([/?#]|$)/i,
      'expected an http:// or https:// address with no template in its host',
    )
    .meta({ 'x-language': 'jinja', 'x-secret': 'credentials' }),
  method: z.enum(METHODS).optional().describe('POST unless given'),
  enabled: z.boolean().optional(),
  integrations: z.array(nameOf('integrations')).max(1000).optional().describe('Only for groups from these'),
  when: code('jinja').optional().describe('It is sent only if this prints true, 1 or ok'),
  headers: z
    .string()
    .max(16_384)
    .meta({ 'x-language': 'jinja', 'x-secret': true })
    .optional()
    .describe('Prints a JSON object'),
  data: code('jinja').optional().describe('The body, in place of the whole event'),
  forward_all: z.boolean().optional().describe('Send the whole event; the default when there is no `data`'),
  username: z.string().max(200).optional(),
  password: secret().optional(),
  authorization: secret().optional().describe('The whole Authorization header'),
});
export type Webhook = z.infer<typeof webhookConfig>;

declare module './config.ts' {
  interface Resources {
    webhooks: Webhook;
  }
}

const response = z.object({
  at: time,
  group: z.number(),
  url: z.string().describe('Without its password and query'),
  condition: z.string().nullable().describe('What `when` printed'),
  headers: z.array(z.string()).describe('Their names only'),
  data: z.string().nullable(),
  status: z.number().nullable().describe('Null when it was not sent, or not answered'),
  content: z.string().nullable().describe('The answer, or why there is none'),
  event: z.string().describe('What the templates were given, as JSON'),
});
export type WebhookResponse = z.infer<typeof response>;

export const webhookOperations = {
  'webhooks.responses': operation({
    summary: "List an outgoing webhook's latest requests and their answers, newest first",
    role: 'editor',
    reads: true,
    input: z.strictObject({ webhook: name }),
    output: z.array(response),
  }),
};

const webhook = z.string();
const paging = z.boolean().describe('A chain or a personal rule asked for it');

export const webhookEvents = {
  asked: eventType(
    'webhook.asked',
    { webhook, step: z.number().optional(), user: z.string().optional() },
    (data) => `${data.user ? `paging ${data.user} by` : `step ${data.step} calls`} webhook ${data.webhook}`,
  ),
  answered: eventType(
    'webhook.answered',
    { webhook, paging, status: z.number() },
    ({ webhook, status }) => `webhook ${webhook} answered ${status}${status < 300 ? ' ✓' : ''}`,
  ),
  skipped: eventType(
    'webhook.skipped',
    { webhook, paging, why: z.string() },
    ({ webhook, why }) => `did not call webhook ${webhook}: ${why}`,
  ),
  failed: eventType(
    'webhook.failed',
    { webhook, paging, error: z.string() },
    ({ webhook, error }) => `FAILED to call webhook ${webhook}: ${error}`,
  ),
};
