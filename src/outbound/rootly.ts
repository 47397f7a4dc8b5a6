import { z } from 'zod';
import { SECOND } from '../contract/duration.ts';
import { address, secret } from '../contract/fields.ts';
import { header } from '../contract/http.ts';
import { lines } from '../contract/text.ts';
import type { Message, Outcome, Sending } from '../engine/delivery/service.ts';
import { escapeMarkdown } from '../engine/escapes.ts';
import { type Answer, type Call, httpCall } from '../engine/http-call.ts';
import { under } from './addresses.ts';
import { cardOf, keyOf } from './card.ts';
import { defineService } from './define.ts';
import { fit } from './fit.ts';
import { jsonIn, lookUp, outcomeOf, withPause, withReceipt } from './outcome.ts';

const settings = {
  url: address().optional().describe('https://api.rootly.com unless given'),
  api_key: secret(),
  target_type: z.enum(['User', 'Group', 'EscalationPolicy', 'Service']).describe('Whom Rootly pages'),
  target_id: z.string().min(1).max(100),
};
type Settings = z.infer<z.ZodObject<typeof settings>>;

function request(path: string, { destination, signal }: Sending<Settings>): Call {
  return {
    url: under(destination.url ?? 'https://api.rootly.com', `/v1/alerts${path}`),
    headers: { authorization: `Bearer ${destination.api_key}`, 'content-type': 'application/vnd.api+json' },
    signal,
  };
}

/** Its limit ends at a time in epoch seconds, where others give a wait. */
function read(answer: Answer, now: number): Outcome {
  const reset = Number(header(answer, 'ratelimit-reset') ?? header(answer, 'x-ratelimit-reset')) * SECOND;
  return withPause(outcomeOf(answer, now), answer, reset > now ? reset - now : 0);
}

/** Rootly names its own alerts, and a repeat may make another, so the receipt lists all that are open. */
function idsIn(message: Message): string[] {
  return message.news === 'notice'
    ? []
    : String(message.receipt?.ids ?? '')
        .split(' ')
        .filter(Boolean);
}

async function send(message: Message, sending: Sending<Settings>): Promise<Outcome> {
  const { destination, engine, now } = sending;
  const card = await cardOf(message, engine);
  if (message.news === 'resolved') {
    const json = { data: { type: 'alerts', attributes: { resolution_message: escapeMarkdown(card.status) } } };
    for (const id of idsIn(message)) {
      const answer = await httpCall({ ...request(`/${id}/resolve`, sending), json });
      const outcome = read(answer, now);
      if (outcome.result !== 'delivered' && answer.status !== 404) return outcome;
    }
    if (idsIn(message).length > 0) return { result: 'delivered', receipt: { ids: '' } };
    return { result: 'rejected', reason: 'Rootly never gave an id for the alert; if it is there, resolve it by hand' };
  }
  const attributes = {
    source: 'generic_webhook',
    summary: fit(card.headline, 255),
    description: escapeMarkdown(lines(card.status, fit(card.details, 10_000))),
    status: 'triggered',
    deduplication_key: keyOf(message),
    external_url: card.link,
    notification_target_type: destination.target_type,
    notification_target_id: destination.target_id,
  };
  const answer = await httpCall({ ...request('', sending), json: { data: { type: 'alerts', attributes } } });
  const made = encodeURIComponent(jsonIn<{ data: { id: string } }>(answer).data?.id ?? '');
  return withReceipt(read(answer, now), { ids: [...new Set([...idsIn(message), made])].join(' ') });
}

export const rootly = defineService({
  type: 'rootly',
  settings,
  wakes: true,
  send,
  async acknowledged(page, sending) {
    const id = idsIn(page).at(-1);
    if (!id) return false;
    const { data } = await lookUp<{ data: { attributes?: { status: string } } }>(request(`/${id}`, sending));
    return ['acknowledged', 'resolved'].includes(data?.attributes?.status ?? '');
  },
});
