import { z } from 'zod';
import { header } from '../../../contract/http.ts';
import { type Fields, isFields } from '../../../contract/json.ts';
import { inUrl } from '../escapes.ts';
import { among, anyOf, word } from '../fields.ts';
import { defineTrigger, dig } from '../kinds.ts';
import { type Api, type Delivered, listAt, type Service, ServiceError, signs } from './service.ts';

const TIMELINE = 'rootly.onIncidentTimelineEvent';
export const TIMELINE_EVENTS = ['incident_event.created', 'incident_event.updated'];

/** A timeline event holds only its incident's id, and the filters need more. */
async function incidentOf(api: Api | undefined, id: unknown): Promise<Fields> {
  const gone = (error: unknown): Fields => {
    if (error instanceof ServiceError && error.status === 404) return {};
    throw error;
  };
  const found = await api?.(`/v1/incidents/${inUrl(String(id), '')}?include=services,groups`).catch(gone);
  const own = (path: string): unknown => dig(found, `data.attributes.${path}`);
  const related = (type: string): Fields[] =>
    listAt(found, 'included')
      .filter((each) => each.type === type)
      .map((each) => ({ id: each.id, name: dig(each, 'attributes.name'), slug: dig(each, 'attributes.slug') }));
  const severity =
    own('severity.data.attributes.slug') ?? own('severity.slug') ?? own('severity.name') ?? own('severity');
  return {
    id,
    title: own('title'),
    status: own('status'),
    severity,
    services: related('services'),
    teams: related('groups'),
  };
}

async function read(body: Fields, _: unknown, api: Api | undefined): Promise<Delivered | undefined> {
  const [event, event_id, issued_at] = ['type', 'id', 'issued_at'].map((key) => dig(body, `event.${key}`));
  const data = dig(body, 'data.incident_event') ?? body.data;
  if (!isFields(data)) return undefined;
  if (!TIMELINE_EVENTS.includes(String(event))) {
    const title = String(data.title ?? '');
    return { id: event_id, type: `rootly.${event}`, title, data: { event, event_id, issued_at, incident: data } };
  }
  if (data.kind !== 'event') return undefined;
  const incident = await incidentOf(api, data.incident_id);
  return {
    // Rootly also sends an update that changes nothing.
    id: JSON.stringify([data.id, data.event, data.event_raw, data.visibility, data.occurred_at]),
    type: TIMELINE,
    title: String(data.event ?? ''),
    data: { ...data, event_id, event_type: event, issued_at, incident },
  };
}

export const rootly: Service = {
  type: 'rootly',
  url: 'https://api.rootly.com',
  headers: (token) => ({ authorization: `Bearer ${token}`, 'content-type': 'application/vnd.api+json' }),
  check: (api) => api('/v1/webhooks/endpoints?page[size]=1'),
  webhooks: {
    isSigned(request, secret) {
      const [, sent, given] = /^t=(\d+),\s*v1=(\w+)$/.exec(header(request, 'x-rootly-signature') ?? '') ?? [];
      return signs(given, secret, request, sent);
    },
    read,
  },
};

const CHANGES = ['created', 'updated', 'in_triage', 'mitigated', 'resolved', 'cancelled', 'deleted'];

export const onRootlyIncident = defineTrigger({
  name: 'rootly.onIncident',
  about: 'A change to a Rootly incident',
  service: 'rootly',
  hears: 'rootly',
  fields: z.object({ events: z.array(z.enum(CHANGES.map((change) => `incident.${change}`))).min(1) }),
  example: {
    type: 'rootly.incident.created',
    data: {
      event: 'incident.created',
      event_id: '88b2',
      issued_at: '2026-01-05T10:00:00Z',
      incident: { title: 'Down' },
    },
  },
  accepts: ({ events }, { data }) => events.includes(String(data.event)) && data.event_type === undefined,
});

const namesAt = (data: Fields, path: string): unknown[] =>
  listAt(data, path).flatMap(({ id, name, slug }) => [id, name, slug]);

export const onRootlyEvent = defineTrigger({
  name: TIMELINE,
  aliases: ['rootly.onEvent'],
  about: "An entry on a Rootly incident's timeline",
  service: 'rootly',
  hears: 'rootly',
  fields: z.object({
    incidentStatus: anyOf(word),
    severity: anyOf(word),
    service: anyOf(word),
    team: anyOf(word),
    eventSource: anyOf(word).describe('web, api or system'),
    visibility: anyOf(z.enum(['internal', 'external'])),
  }),
  example: {
    type: TIMELINE,
    data: {
      id: '5d1c',
      event: 'Failing over',
      kind: 'event',
      source: 'web',
      visibility: 'internal',
      event_type: 'incident_event.created',
      incident: {
        id: '7e0a',
        title: 'Down',
        status: 'started',
        severity: 'sev1',
        services: [{ name: 'shop' }],
        teams: [],
      },
    },
  },
  accepts: (settings, { type, data }) =>
    type === TIMELINE &&
    among(settings.incidentStatus, dig(data, 'incident.status')) &&
    among(settings.severity, dig(data, 'incident.severity')) &&
    among(settings.service, namesAt(data, 'incident.services')) &&
    among(settings.team, namesAt(data, 'incident.teams')) &&
    among(settings.eventSource, data.source) &&
    among(settings.visibility, data.visibility),
});
