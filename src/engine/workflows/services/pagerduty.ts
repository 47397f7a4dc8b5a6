import { z } from 'zod';
import { header } from '../../../contract/http.ts';
import type { Fields } from '../../../contract/json.ts';
import { plainLine, shorten } from '../../../contract/text.ts';
import { among, anyOf, text, word } from '../fields.ts';
import { defineNode, defineTrigger, dig, emit } from '../kinds.ts';
import { calling, listAt, type Service, signs } from './service.ts';

export const pagerduty: Service = {
  type: 'pagerduty',
  url: 'https://api.pagerduty.com',
  headers: (token, { from }) => ({
    authorization: `Token token=${token}`,
    accept: 'application/vnd.pagerduty+json;version=2',
    from,
  }),
  check: (api) => api('/services?limit=1'),
  webhooks: {
    // There are several while a secret is being changed.
    isSigned: (request, secret) =>
      (header(request, 'x-pagerduty-signature') ?? '')
        .split(',', 5)
        .some((given) => signs(given.trim().replace('v1=', ''), secret, request)),
    read: (body) => ({
      id: dig(body, 'event.id'),
      type: `pagerduty.${dig(body, 'event.event_type')}`,
      title: String(dig(body, 'event.data.title') ?? ''),
      data: { agent: dig(body, 'event.agent') ?? null, incident: dig(body, 'event.data') ?? null },
    }),
  },
};

const urgency = z.enum(['high', 'low']);
const incident = { id: 'Q2AVLPZB5RX', title: 'Checkout is down', urgency: 'high', service: { id: 'PQEAM2I' } };

export const onPagerDutyIncident = defineTrigger({
  name: 'pagerduty.onIncident',
  about: 'A change to a PagerDuty incident',
  service: 'pagerduty',
  hears: 'pagerduty',
  fields: z.object({
    events: z.array(z.string().regex(/^incident\./, 'expected an event such as incident.triggered')).min(1),
    service: word.optional(),
    urgencies: anyOf(urgency),
  }),
  example: { type: 'pagerduty.incident.triggered', data: { agent: null, incident } },
  accepts: ({ events, service, urgencies }, { type, data }) =>
    events.some((event) => type === `pagerduty.${event}`) &&
    among(service ? [service] : [], dig(data, 'incident.service.id')) &&
    among(urgencies, dig(data, 'incident.urgency')),
});

const created = z.object({
  title: text,
  urgency: urgency.default('high'),
  service: word,
  description: text.optional(),
});

export const createIncident = defineNode({
  name: 'pagerduty.createIncident',
  about: 'Opens an incident in PagerDuty',
  service: 'pagerduty',
  fields: created,
  channels: ['default'],
  example: { type: 'pagerduty.incident', data: { incident } },
  reach: calling<z.infer<typeof created>, { failures?: number }>(pagerduty, async (api, reaching) => {
    const { settings, key, interrupted, memo } = reaching;
    const [earlier] = interrupted || memo ? listAt(await api(`/incidents?incident_key=${key}`), 'incidents') : [];
    if (earlier) return emit('default', 'pagerduty.incident', { incident: earlier });
    const wanted = {
      type: 'incident',
      incident_key: key,
      title: shorten(plainLine(settings.title), 1024),
      urgency: settings.urgency,
      service: { id: settings.service, type: 'service_reference' },
      body: settings.description ? { type: 'incident_body', details: settings.description } : undefined,
    };
    return emit(
      'default',
      'pagerduty.incident',
      await api('/incidents', { method: 'POST', json: { incident: wanted } }),
    );
  }),
});

const listed = z.object({ services: anyOf(word) });

export const listIncidents = defineNode({
  name: 'pagerduty.listIncidents',
  about: "Lists PagerDuty's open incidents, up to 100, and goes on by the highest urgency",
  service: 'pagerduty',
  fields: listed,
  channels: ['clear', 'low', 'high'],
  example: { type: 'pagerduty.incidents.list', data: { incidents: [incident], total: 1 } },
  reach: calling<z.infer<typeof listed>, { failures?: number }>(pagerduty, async (api, { settings }) => {
    const query = new URLSearchParams('statuses[]=triggered&statuses[]=acknowledged&limit=100');
    for (const id of settings.services) query.append('service_ids[]', id);
    const page = await api(`/incidents?${query}`);
    const incidents = listAt(page, 'incidents');
    const urgent = async (): Promise<Fields[]> =>
      listAt(await api(`/incidents?${query}&urgencies[]=high`), 'incidents');
    const high = incidents.some((each) => each.urgency === 'high') || (page.more && (await urgent()).length > 0);
    const channel = high ? 'high' : incidents.length > 0 ? 'low' : 'clear';
    return emit(channel, 'pagerduty.incidents.list', { incidents, total: incidents.length });
  }),
});
