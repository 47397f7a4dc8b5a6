import { z } from 'zod';
import { eventType } from '../events.ts';
import { mapOf, time } from '../fields.ts';
import { operation } from '../operation.ts';

const value = z.union([z.string().max(10_000), z.number(), z.boolean()]);
export const parameterValues = mapOf(z.string(), value, 200);
export type ParameterValues = z.infer<typeof parameterValues>;

const parameter = z.object({
  name: z.string(),
  type: z.enum(['string', 'number', 'boolean', 'list']),
  required: z.boolean(),
  description: z.string(),
  default: value.optional(),
  options: z.array(z.string()).optional(),
});
export type Parameter = z.infer<typeof parameter>;

/** All that anyone may know of an action. Its addresses, headers and environment are for the daemon alone. */
const outline = z.object({
  slug: z.string(),
  name: z.string(),
  description: z.string(),
  trigger: z.string().describe('Such as alert.created, or incident.action_triggered'),
  offered: z.enum(['alert', 'incident', 'standalone', 'automatic']),
  type: z.enum(['script', 'http']),
  timeout: z.number().describe('In seconds'),
  parameters: z.array(parameter),
  teams: z.array(z.string()).describe('Only their members may run it; anyone, if there are none'),
  incident_role: z.enum(['lead', 'responder']).nullable(),
  needs_approval: z.boolean(),
});
export type ActionOutline = z.infer<typeof outline>;

const action = outline.extend({
  stopped: z.string().nullable().describe('Why the loop guard stopped it'),
  commit: z.string().nullable().describe("Of this daemon's checkout, for a script from git"),
  trouble: z.string().nullable().describe('Why the last fetch failed'),
});
export type ActionListing = z.infer<typeof action>;

const runState = z.enum(['awaiting_approval', 'queued', 'running', 'completed', 'failed', 'interrupted', 'cancelled']);
export type RunState = z.infer<typeof runState>;

const run = z.object({
  number: z.number(),
  slug: z.string(),
  name: z.string(),
  event: z.string(),
  state: runState,
  group: z.number().nullable(),
  incident: z.number().nullable(),
  started_by: z.string(),
  approved_by: z.string().nullable(),
  parameters: parameterValues,
  created_at: time,
  started_at: time.nullable(),
  ended_at: time.nullable(),
  exit_code: z.number().nullable().describe("A script's, -1 after a timeout; or the HTTP status, 1 with no answer"),
  error: z.string().nullable(),
  commit: z.string().nullable(),
});
export type ActionRun = z.infer<typeof run>;

const chunk = z.object({ position: z.number(), stream: z.enum(['stdout', 'stderr', 'tocsin']), text: z.string() });
export type OutputChunk = z.infer<typeof chunk>;

const number = z.int().positive();
const slug = z.string().min(1).max(100);
const about = { group: number.optional(), incident: number.optional() };

const request = z.strictObject({ slug, ...about, parameters: parameterValues.default({}) });
export type ActionRequest = z.infer<typeof request>;

const applied = z.object({
  dry_run: z.boolean(),
  changes: z.array(z.object({ action: z.enum(['create', 'update', 'delete']), slug: z.string() })),
  warnings: z.array(z.object({ path: z.array(z.union([z.string(), z.number()])), message: z.string() })),
});

export const actionOperations = {
  'actions.apply': operation({
    summary: 'Create or replace the actions of a Rootly Edge Connector file, all or none',
    role: 'admin',
    input: z.strictObject({
      file: z.record(z.string(), z.unknown()),
      dry_run: z.boolean().default(false),
      prune: z
        .boolean()
        .default(false)
        .describe('In each section that the file has, delete the actions that it does not name'),
    }),
    output: applied,
  }),
  'actions.delete': operation({
    summary: 'Delete an action',
    role: 'admin',
    input: z.strictObject({ slug }),
    output: z.object({ slug: z.string() }),
  }),
  'actions.list': operation({
    summary: 'List actions, with the parameters that each takes',
    role: 'viewer',
    reads: true,
    input: z.strictObject({}),
    output: z.array(action),
  }),
  'actions.run': operation({
    summary: 'Start a callable action: on an alert group, on an incident, or by itself',
    role: 'receiver',
    input: request,
    output: run,
  }),
  'actions.runs': operation({
    summary: 'List runs of actions, newest first',
    role: 'viewer',
    reads: true,
    input: z.strictObject({
      slug: slug.optional(),
      state: runState.optional(),
      ...about,
      limit: z.int().min(1).max(1000).default(100),
    }),
    output: z.array(run),
  }),
  'actions.show': operation({
    summary: 'Show a run of an action with its output so far',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ run: number, after: z.int().min(0).default(0).describe('The last `position` seen') }),
    output: run.extend({ output: z.array(chunk) }),
  }),
  'actions.approve': operation({
    summary: 'Let a run that someone else asked for go ahead',
    role: 'editor',
    input: z.strictObject({ run: number }),
    output: run,
  }),
  'actions.cancel': operation({
    summary: 'Turn down a waiting run, or end a running one with all its processes',
    role: 'receiver',
    input: z.strictObject({ run: number }),
    output: run,
  }),
};

const ofRun = { run: z.number(), slug: z.string(), name: z.string(), incident: z.number().nullable() };
const titled = ({ name, run }: { name: string; run: number }): string => `${name} (run ${run})`;

/** Each has the subject `action:RUN`, and is on the timeline of the group that it is about. */
export const actionEvents = {
  requested: eventType(
    'action.requested',
    { ...ofRun, parameters: parameterValues, automatic: z.boolean(), waits: z.boolean() },
    (data, actor) => {
      const pairs = Object.entries(data.parameters).map(([name, given]) => `${name}=${given}`);
      const who = data.automatic ? 'started action' : `${actor} ${data.waits ? 'asks for approval to run' : 'ran'}`;
      return `${who} ${titled(data)}${pairs.length > 0 ? ` with ${pairs.join(', ')}` : ''}`;
    },
  ),
  approved: eventType('action.approved', ofRun, (data, actor) => `${actor} approved ${titled(data)}`),
  ended: eventType(
    'action.ended',
    {
      ...ofRun,
      state: runState,
      exit_code: z.number().nullable(),
      error: z.string().nullable(),
      gist: z.string().describe('Its last line'),
      output: z.string().describe('Its last 4,000 characters'),
    },
    (data) => [`${titled(data)} ${data.state}`, data.error, data.gist].filter(Boolean).join(': '),
  ),
  skipped: eventType(
    'action.skipped',
    { slug: z.string(), why: z.string() },
    ({ slug, why }) => `action ${slug} did not run: ${why}`,
  ),
};

export const actionsChanged = eventType(
  'action.defined',
  { changes: applied.shape.changes },
  ({ changes }, actor) =>
    `${actor} changed actions: ${changes.map((each) => `${each.action} ${each.slug}`).join(', ')}`,
);
