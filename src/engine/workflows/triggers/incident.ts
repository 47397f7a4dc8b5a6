import { z } from 'zod';
import { incidentSeverity, incidentSource, incidentStatus, visibility } from '../../../contract/incidents/index.ts';
import type { Fields } from '../../../contract/json.ts';
import { among, anyOf, word } from '../fields.ts';
import { defineTrigger, dig } from '../kinds.ts';

const filters = z.object({
  status: anyOf(incidentStatus),
  severity: anyOf(incidentSeverity),
  service: anyOf(word),
  team: anyOf(word),
  source: anyOf(incidentSource).describe('Where the change came from'),
});

function passes(settings: z.infer<typeof filters>, data: Fields): boolean {
  return (
    among(settings.status, dig(data, 'incident.status')) &&
    among(settings.severity, dig(data, 'incident.severity')) &&
    among(settings.service, dig(data, 'incident.services')) &&
    among(settings.team, dig(data, 'incident.teams')) &&
    among(settings.source, data.source)
  );
}

const incident = {
  number: 4,
  title: 'Checkout is down',
  status: 'investigating',
  severity: 'P2',
  services: ['shop'],
  teams: [],
};

export const onIncident = defineTrigger({
  name: 'tocsin.onIncident',
  about: 'An incident is declared or changes',
  hears: 'incident',
  fields: filters.extend({
    events: anyOf(z.enum(['created', 'updated', ...incidentStatus.options, 'deleted'])).describe(
      'created, unless given. A status stands for a change to it',
    ),
  }),
  example: { type: 'tocsin.incident.created', data: { event: 'created', actor: 'ada', source: 'console', incident } },
  accepts: (settings, { type, data }) =>
    type !== 'tocsin.incident.entry' &&
    among(settings.events.length > 0 ? settings.events : ['created'], data.event) &&
    passes(settings, data),
});

export const onIncidentEntry = defineTrigger({
  name: 'tocsin.onIncidentTimelineEvent',
  aliases: ['tocsin.onEvent'],
  about: "An entry on an incident's timeline",
  hears: 'incident',
  fields: filters.extend({ visibility: anyOf(visibility), kind: anyOf(z.enum(['change', 'note', 'alert', 'action'])) }),
  example: {
    type: 'tocsin.incident.entry',
    data: {
      event: 'note',
      text: 'Failing over',
      actor: 'ada',
      kind: 'note',
      visibility: 'internal',
      source: 'cli',
      incident,
    },
  },
  accepts: (settings, { type, data }) =>
    type === 'tocsin.incident.entry' &&
    among(settings.visibility, data.visibility) &&
    among(settings.kind, data.kind) &&
    passes(settings, data),
});
