import { Webhook } from 'standardwebhooks';
import { z } from 'zod';
import { messageOf } from '../contract/errors.ts';
import { secret } from '../contract/fields.ts';
import { STATES } from '../contract/words.ts';
import type { Message } from '../engine/delivery/service.ts';
import { httpCall } from '../engine/http-call.ts';
import { actLink } from './act-link.ts';
import { defineService } from './define.ts';
import { outcomeOf } from './outcome.ts';
import { type Request, renderRequest, requestTemplates } from './request-templates.ts';

const signingSecret = z
  .string()
  .max(16_384, { abort: true })
  .regex(/^(?!whsec_).+$|^whsec_([A-Za-z0-9+/]{4})*[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]{2}$/, 'after whsec_ comes base64');

function signer(key: string): Webhook {
  return key.startsWith('whsec_') ? new Webhook(key) : new Webhook(Buffer.from(key), { format: 'raw' });
}

function standardMessage(
  message: Message,
  ack_url: string | undefined,
): { type: string; timestamp: string; data: object } {
  const { at: timestamp, to } = message;
  if (message.news === 'notice')
    return { type: 'notice', timestamp, data: { title: message.title, text: message.text, to } };
  const { group, bundled, request } = message;
  const duration_seconds = group.resolved_at
    ? (Date.parse(group.resolved_at) - Date.parse(group.created_at)) / 1000
    : undefined;
  return {
    type: `alert_group.${message.news}`,
    timestamp,
    data: { group, duration_seconds, bundled, request, to, ack_url },
  };
}

/** Posts a Standard Webhooks message, or whatever its templates make. */
export const webhook = defineService({
  type: 'webhook',
  settings: {
    ...requestTemplates,
    secret: secret(signingSecret)
      .optional()
      .describe('Signs each message: whsec_ and base64, or any other text as it is'),
    token: secret().optional().describe('Given to the templates as `token`, and kept out of `export`'),
    personal: z.boolean().optional().describe("False keeps people's `webhook` channel off it"),
  },
  channels: ({ personal = true }) => (personal ? ['webhook'] : []),
  follows: (_, channel) => (channel ? ['resolved'] : [...STATES]),
  async send(message, { destination, engine, now, signal }) {
    const standard = standardMessage(message, (await actLink(message, engine))?.url);
    // A notice has no group, and a body written for groups should still say something.
    const asGroup = message.news === 'notice' && { group: { title: message.title, message: message.text, labels: {} } };
    const variables = JSON.parse(
      JSON.stringify({ ...standard, ...standard.data, ...asGroup, token: destination.token }),
    );
    let request: Request;
    try {
      request = renderRequest(destination, variables, now);
    } catch (error) {
      return { result: 'rejected', reason: messageOf(error) };
    }
    const body = request.body ?? (request.method === 'GET' ? undefined : JSON.stringify(standard));
    const headers = {
      ...request.headers,
      'webhook-id': message.id,
      'webhook-timestamp': String(Math.floor(now / 1000)),
      'webhook-signature': destination.secret && signer(destination.secret).sign(message.id, new Date(now), body ?? ''),
    };
    return outcomeOf(await httpCall({ ...request, headers, body, signal }), now);
  },
});
