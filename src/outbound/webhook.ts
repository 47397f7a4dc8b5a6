import { Webhook } from 'standardwebhooks';
import { z } from 'zod';
import { address, secret } from '../contract/fields.ts';
import { STATES } from '../contract/words.ts';
import { httpCall } from '../engine/http-call.ts';
import { defineService } from './define.ts';
import { outcomeOf } from './outcome.ts';

const signingSecret = z
  .string()
  .regex(/^(?!whsec_).+$|^whsec_([A-Za-z0-9+/]{4})*[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]{2}$/, 'after whsec_ comes base64');

function signer(key: string): Webhook {
  return key.startsWith('whsec_') ? new Webhook(key) : new Webhook(Buffer.from(key), { format: 'raw' });
}

/** Posts a Standard Webhooks message. */
export const webhook = defineService({
  type: 'webhook',
  settings: {
    url: address(),
    secret: secret(signingSecret)
      .optional()
      .describe('Signs each message: whsec_ and base64, or any other text as it is'),
  },
  follows: () => [...STATES],
  async send(message, { destination, now, signal }) {
    const content =
      message.news === 'notice'
        ? { type: 'notice', data: { title: message.title, text: message.text } }
        : { type: `alert_group.${message.news}`, data: { group: message.group } };
    const body = JSON.stringify({ type: content.type, timestamp: message.at, data: content.data });
    const headers = {
      'content-type': 'application/json',
      'webhook-id': message.id,
      'webhook-timestamp': String(Math.floor(now / 1000)),
      'webhook-signature': destination.secret && signer(destination.secret).sign(message.id, new Date(now), body),
    };
    return outcomeOf(await httpCall({ url: destination.url, headers, body, signal }), now);
  },
});
