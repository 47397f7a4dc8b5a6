import { z } from 'zod';
import { event } from '../events.ts';
import { severity as groupSeverity, name, state, time } from '../fields.ts';
import { operation } from '../operation.ts';
import { target } from '../targets.ts';
import { INCIDENT_SEVERITIES, INCIDENT_STATUSES } from './words.ts';

export const incidentSeverity = z.enum(INCIDENT_SEVERITIES);
export const incidentStatus = z.enum(INCIDENT_STATUSES);
export const visibility = z.enum(['internal', 'external']);
export type Visibility = z.infer<typeof visibility>;
export const incidentSource = z.enum(['api', 'cli', 'console', 'slack', 'chain', 'workflow', 'system']);
export type IncidentSource = z.infer<typeof incidentSource>;

const responder = z.object({
  name: z.string().describe('A person; or "team NAME" or "schedule NAME" until someone answers for it'),
  joined: z.boolean().describe('False while their page is unanswered'),
  page: z.number().nullable().describe('The alert group that pages them'),
});

const names = z.array(z.string());

export const incident = z.object({
  id: z.string(),
  number: z.number(),
  title: z.string(),
  summary: z.string(),
  severity: incidentSeverity,
  status: incidentStatus,
  lead: z.string().nullable(),
  responders: z.array(responder),
  groups: z.array(z.number()),
  services: names,
  environments: names,
  functionalities: names,
  teams: names.describe('Those of its groups, the owners of what it impacts, and those paged'),
  owners: names.describe('The teams that own its alert groups; if one is restricted, so is the incident'),
  declared_by: z.string(),
  started_at: time.describe('When its first alert group opened, or else when it was declared'),
  declared_at: time,
  updated_at: time,
  identified_at: time.nullable(),
  mitigated_at: time.nullable().describe('When monitoring began'),
  ended_at: time.nullable(),
});
export type Incident = z.infer<typeof incident>;

const linkedGroup = z.object({
  number: z.number(),
  title: z.string(),
  opened_at: time,
  state: state.nullable().describe('Null once the group is past the retention period'),
  severity: groupSeverity.nullable(),
});

const incidentDetail = incident.extend({
  linked: z.array(linkedGroup),
  timeline: z.array(event).describe('Oldest first; the newest 1,000'),
});
export type IncidentDetail = z.infer<typeof incidentDetail>;

const number = z.int().positive();
const title = z.string().trim().min(1).max(500);
const summary = z.string().trim().max(10_000);
const note = z.string().trim().min(1).max(3000);
const groups = z.array(number).max(1000);
const entries = z.array(name).max(100).optional();
const impact = { services: entries, environments: entries, functionalities: entries };
const source = z.enum(['api', 'cli', 'console', 'slack']).default('api').describe('Recorded on the timeline');

const declaration = z.strictObject({
  title: title.optional().describe("The first group's, unless given"),
  summary: summary.optional(),
  severity: incidentSeverity.optional().describe("Follows the groups' severity unless given; P3 with none"),
  groups: groups.optional(),
  lead: name.optional(),
  responders: z.array(target).max(100).optional(),
  ...impact,
});
export type Declaration = z.infer<typeof declaration>;

const revision = z.strictObject({
  title: title.optional(),
  summary: summary.optional(),
  severity: incidentSeverity.optional(),
  status: incidentStatus.optional(),
  lead: name.nullable().optional(),
  ...impact,
  note: note.optional().describe('Why, for the timeline'),
  visibility: visibility.optional().describe('Of the note; internal unless given'),
  resolve_groups: z.boolean().optional().describe('Resolve its open alert groups too'),
});
export type Revision = z.infer<typeof revision>;

function change<Shape extends z.ZodRawShape>(summary: string, shape: Shape) {
  return operation({ summary, role: 'receiver', input: z.strictObject({ ...shape, source }), output: incident });
}

export const incidentOperations = {
  'incidents.list': operation({
    summary: 'List incidents: open ones by severity, then ended ones, newest first',
    role: 'viewer',
    reads: true,
    input: z.strictObject({
      status: z.enum([...INCIDENT_STATUSES, 'open', 'all']).default('open'),
      severity: incidentSeverity.optional(),
      limit: z.int().min(1).max(1000).default(200),
      offset: z.int().min(0).default(0),
    }),
    output: z.array(incident),
  }),
  'incidents.show': operation({
    summary: 'Show an incident with its alert groups and timeline',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ number, visibility: visibility.optional().describe('Only such timeline entries') }),
    output: incidentDetail,
  }),
  'incidents.postmortem': operation({
    summary: "Give a resolved incident's postmortem draft, in Markdown",
    role: 'viewer',
    reads: true,
    input: z.strictObject({ number }),
    output: z.object({ number: z.number(), markdown: z.string() }),
  }),
  'incidents.declare': change('Declare an incident, and page its lead and responders', declaration.shape),
  'incidents.update': change("Change an incident's status, severity, lead, words or impact", {
    number,
    ...revision.shape,
  }),
  'incidents.note': change("Add a note to an incident's timeline", {
    number,
    text: note,
    visibility: visibility.default('internal'),
  }),
  'incidents.add_responders': change('Page people, teams or schedules to join an incident', {
    number,
    to: z.array(target).min(1).max(100),
    note: note.optional(),
  }),
  'incidents.link': change('Link alert groups to an incident', { number, groups: groups.min(1) }),
  'incidents.unlink': change('Unlink alert groups from an incident', { number, groups: groups.min(1) }),
  'incidents.delete': operation({
    summary: 'Delete an incident and its timeline for good',
    role: 'admin',
    input: z.strictObject({ number, source }),
    output: incident,
  }),
};
