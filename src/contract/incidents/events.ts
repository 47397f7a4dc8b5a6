import { z } from 'zod';
import { eventType } from '../events.ts';
import { incident, incidentSeverity, incidentSource, incidentStatus, visibility } from './index.ts';
import { hasEnded, incidentName } from './words.ts';

/** On every entry of an incident's timeline, so that a trigger can filter with no further read. */
const entry = {
  incident: incident
    .pick({ id: true, number: true, title: true, status: true, severity: true, services: true, teams: true })
    .describe('As it is after the change'),
  kind: z.enum(['change', 'note', 'alert', 'action']),
  visibility,
  source: incidentSource,
};
export type IncidentEntry = z.infer<z.ZodObject<typeof entry>>;

const text = z.string();
const numbered = (groups: number[]): string => groups.map((number) => `#${number}`).join(', ');

/** Each has the subject `incident:NUMBER`. */
export const incidentEvents = {
  created: eventType(
    'incident.created',
    entry,
    (data, actor) => `declared as ${data.incident.severity} by ${data.source === 'chain' ? 'a chain' : actor}`,
  ),
  status: eventType('incident.status', { ...entry, from: incidentStatus, to: incidentStatus }, ({ from, to }, actor) =>
    hasEnded(to) ? `${to} by ${actor}` : `${hasEnded(from) ? 'reopened as' : 'set to'} ${to} by ${actor}`,
  ),
  updated: eventType(
    'incident.updated',
    { ...entry, fields: z.array(text), what: text },
    ({ what }, actor) => `${actor} ${what}`,
  ),
  paged: eventType(
    'incident.paged',
    { ...entry, responder: text, page: z.number() },
    ({ responder, page }, actor) => `${actor} paged ${responder} (#${page})`,
  ),
  joined: eventType('incident.joined', { ...entry, user: text }, ({ user }) => `${user} joined`),
  linked: eventType(
    'incident.linked',
    { ...entry, groups: z.array(z.number()) },
    ({ groups }, actor) => `${actor} linked ${numbered(groups)}`,
  ),
  unlinked: eventType(
    'incident.unlinked',
    { ...entry, groups: z.array(z.number()) },
    ({ groups }, actor) => `${actor} unlinked ${numbered(groups)}`,
  ),
  note: eventType(
    'incident.note',
    { ...entry, text },
    (data, actor) => `${data.visibility === 'external' ? 'external note' : 'note'} by ${actor}: ${data.text}`,
  ),
  /** What happened to a linked group or in an action, copied here since their own records are trimmed. */
  activity: eventType(
    'incident.activity',
    { ...entry, text, group: z.number().optional(), run: z.number().optional() },
    (data) => data.text,
  ),
  deleted: eventType('incident.deleted', { ...entry, was: incident }, (_, actor) => `deleted by ${actor}`),
};

/** These two are on the group's own timeline. */
export const groupLinked = eventType(
  'group.incident',
  { incident: z.number(), linked: z.boolean() },
  (data, actor) => `${data.linked ? 'linked to' : 'unlinked from'} ${incidentName(data.incident)} by ${actor}`,
);

export const chainDeclares = eventType(
  'escalation.declares',
  { step: z.number(), severity: incidentSeverity, title: text.optional() },
  ({ step, severity }) => `step ${step} calls for a ${severity} incident`,
);
