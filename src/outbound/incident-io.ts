import { z } from 'zod';
import { MINUTE } from '../contract/duration.ts';
import { address, secret } from '../contract/fields.ts';
import { lines } from '../contract/text.ts';
import { escapeMarkdown } from '../engine/escapes.ts';
import { httpCall } from '../engine/http-call.ts';
import { under } from './addresses.ts';
import { cardOf, keyOf, someLabels } from './card.ts';
import { defineService } from './define.ts';
import { fit } from './fit.ts';
import { lookUp, outcomeOf } from './outcome.ts';

const API = 'https://api.incident.io';

export const incidentIo = defineService({
  type: 'incident_io',
  settings: {
    url: address().optional().describe(`${API} unless given`),
    source: z.string().regex(/^[\w-]{1,100}$/, "expected an HTTP alert source's id, the last part of its address"),
    token: secret().describe("The alert source's token"),
    api_key: secret().optional().describe('To learn of acknowledgments there'),
  },
  wakes: true,
  async send(message, { destination: { url = API, source, token }, engine, now, signal }) {
    const card = await cardOf(message, engine);
    const group = message.news === 'notice' ? undefined : message.group;
    const json = {
      title: fit(card.headline, 255),
      status: message.news === 'resolved' ? 'resolved' : 'firing',
      deduplication_key: keyOf(message),
      description: escapeMarkdown(lines(card.status, fit(card.details, 30_000))),
      metadata: group && { severity: group.severity, integration: group.integration, labels: someLabels(group) },
      source_url: card.link,
    };
    const headers = { authorization: `Bearer ${token}` };
    return outcomeOf(
      await httpCall({ url: under(url, `/v2/alert_events/http/${source}`), headers, json, signal }),
      now,
    );
  },
  async acknowledged(page, { destination: { url = API, api_key }, signal }) {
    if (!api_key) return undefined;
    const base = url.replace(/\/v2\/alert_events\b.*/, '');
    const asking = { headers: { authorization: `Bearer ${api_key}` }, signal };
    const { alerts = [] } = await lookUp<{ alerts: { id: string; status: string; created_at: string }[] }>({
      url: under(base, '/v2/alerts', { 'deduplication_key[is]': keyOf(page) }),
      ...asking,
    });
    const open = alerts.find(({ status }) => status !== 'resolved');
    // Alerts from an earlier time that the group fired have the same key.
    if (!open) return alerts.some(({ created_at }) => Date.parse(created_at) >= Date.parse(page.at) - MINUTE);
    const { escalations = [] } = await lookUp<{ escalations: { status: string }[] }>({
      url: under(base, '/v2/escalations', { 'alert[one_of]': open.id }),
      ...asking,
    });
    return escalations.some(({ status }) => status === 'acked');
  },
});
