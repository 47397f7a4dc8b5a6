import { z } from 'zod';
import { MINUTE, SECOND } from '../contract/duration.ts';
import { address, secret } from '../contract/fields.ts';
import type { Message, Outcome, Sending } from '../engine/delivery/service.ts';
import { httpCall } from '../engine/http-call.ts';
import { under } from './addresses.ts';
import { type Card, cardOf, keyOf, someLabels } from './card.ts';
import { defineService } from './define.ts';
import { bytes, fit } from './fit.ts';
import { lookUp, outcomeOf, withPause, withReceipt } from './outcome.ts';

const settings = {
  url: address().optional().describe('https://events.pagerduty.com unless given'),
  routing_key: secret(z.string().length(32, 'an Events API v2 integration key has 32 characters')),
  api_token: secret().optional().describe('A read-only REST token, to learn of acknowledgments there'),
  api_url: address().optional().describe('The REST API; follows `url` unless given'),
};
type Settings = z.infer<z.ZodObject<typeof settings>>;

const EVENTS = 'https://events.pagerduty.com';

function eventOf(message: Message, card: Card): object {
  const group = message.news === 'notice' ? undefined : message.group;
  return {
    client: 'tocsin',
    payload: {
      summary: fit(card.headline, 1024, bytes),
      source: group?.integration ?? 'tocsin',
      severity: group?.severity ?? 'info',
      timestamp: message.at,
      custom_details: { status: card.status, details: fit(card.details, 50_000), labels: group && someLabels(group) },
    },
    links: card.link && [{ href: card.link, text: 'Source' }],
  };
}

async function enqueue(event_action: string, message: Message, sending: Sending<Settings>): Promise<Outcome> {
  const { destination, engine, now, signal } = sending;
  const { url = EVENTS, routing_key } = destination;
  const event = eventOf(message, await cardOf(message, engine));
  const json = { routing_key, event_action, dedup_key: keyOf(message), ...event };
  const answer = await httpCall({ url: under(url, '/v2/enqueue'), json, signal });
  return withReceipt(withPause(outcomeOf(answer, now), answer, 30 * SECOND), { last: event_action });
}

export const pagerduty = defineService({
  type: 'pagerduty',
  settings,
  wakes: true,
  follows: () => ['acknowledged', 'silenced', 'resolved'],
  async send(message, sending) {
    if (message.news === 'resolved') return enqueue('resolve', message, sending);
    if (message.news === 'acknowledged' || message.news === 'silenced') return enqueue('acknowledge', message, sending);
    if (message.news === 'firing' && message.receipt?.last === 'acknowledge') {
      // A trigger would join the acknowledged incident and wake nobody; after a resolve it opens a new one.
      const closed = await enqueue('resolve', message, sending);
      if (closed.result === 'retry') return closed;
    }
    return enqueue('trigger', message, sending);
  },
  async acknowledged(page, { destination: { url = EVENTS, api_url, api_token }, signal }) {
    if (!api_token) return undefined;
    const api = api_url ?? url.replace('//events.', '//api.').replace(/\/v2\/enqueue\/?$/, '');
    const { incidents = [] } = await lookUp<{ incidents: { status: string; created_at: string }[] }>({
      url: under(api, '/incidents', { incident_key: keyOf(page), sort_by: 'created_at:desc' }),
      headers: { authorization: `Token token=${api_token}`, accept: 'application/vnd.pagerduty+json;version=2' },
      signal,
    });
    const open = incidents.find(({ status }) => status !== 'resolved');
    if (open) return open.status === 'acknowledged';
    // Incidents from an earlier time that the group fired have the same key.
    return incidents.some(({ created_at }) => Date.parse(created_at) >= Date.parse(page.at) - MINUTE);
  },
});
