import { z } from 'zod';
import { eventType } from '../events.ts';
import { httpUrl, name, time } from '../fields.ts';
import { operation } from '../operation.ts';
import { secretRef } from '../secrets.ts';
import { edge, runOperations } from './runs.ts';

export const connectionConfig = z.strictObject({
  name,
  type: z.enum(['github', 'pagerduty', 'rootly', 'sentry', 'slack', 'dash0']),
  url: httpUrl.optional().describe("The service's API; its public one unless given"),
  token: secretRef.optional().describe('For calls to the service'),
  webhook_secret: secretRef.optional().describe('What the service signs its webhooks with'),
  owner: name.optional().describe('GitHub: the owner of repositories that a canvas names without one'),
  from: z.email().optional().describe('PagerDuty: the user whom incidents are created as'),
});
export type Connection = z.infer<typeof connectionConfig>;
export type ServiceName = Connection['type'];

declare module '../config.ts' {
  interface Resources {
    connections: Connection;
  }
}

const problem = z.object({ path: z.array(z.union([z.string(), z.number()])), message: z.string() });
const document = z.record(z.string(), z.unknown());

const canvas = z.object({
  id: z.string(),
  name: z.string(),
  description: z.string(),
  live: z.number().nullable().describe('The version that new runs use'),
  draft: z.number().nullable(),
  paused: z.string().nullable().describe('Why its triggers are off'),
  triggers: z.array(z.string()),
  errors: z.number().describe('Nodes that cannot run'),
});

const parameter = z.object({
  name: z.string(),
  type: z.string(),
  options: z.array(z.string()).optional(),
  default: z.unknown(),
});

const canvasDetail = canvas.extend({
  version: z.number(),
  document,
  nodes: z.array(
    z.object({
      id: z.string(),
      name: z.string(),
      component: z.string(),
      error: z.string().nullable(),
      next_at: time.optional(),
      templates: z.array(z.object({ name: z.string(), parameters: z.array(parameter) })).optional(),
    }),
  ),
  edges: z.array(edge),
  notes: z.array(z.string()),
  versions: z.array(
    z.object({ number: z.number(), created_at: time, created_by: z.string(), published_at: time.nullable() }),
  ),
});
export type CanvasDetail = z.infer<typeof canvasDetail>;

const saved = z.object({
  name: z.string(),
  action: z.enum(['create', 'update', 'unchanged']),
  version: z.number(),
  published: z.boolean(),
  dry_run: z.boolean(),
  warnings: z.array(problem),
});
export type SavedCanvas = z.infer<typeof saved>;

const hook = z.object({ node: z.string(), url: z.string(), authentication: z.string(), secret: z.string().nullable() });
const which = z.strictObject({ name });

export const workflowOperations = {
  ...runOperations,
  'canvases.save': operation({
    summary: 'Store a SuperPlane canvas as a new version, and publish it unless it is a draft',
    role: 'admin',
    input: z.strictObject({
      document,
      only: z.enum(['create', 'update']).optional(),
      name: name.optional().describe('The canvas to update, when the document renames it'),
      draft: z.boolean().default(false),
      dry_run: z.boolean().default(false),
    }),
    output: saved,
  }),
  'canvases.publish': operation({
    summary: 'Make the draft, or an earlier version, the one that new runs use',
    role: 'admin',
    input: z.strictObject({ name, version: z.int().positive().optional() }),
    output: canvas,
  }),
  'canvases.list': operation({
    summary: 'List workflows',
    role: 'viewer',
    reads: true,
    input: z.strictObject({}),
    output: z.array(canvas),
  }),
  'canvases.get': operation({
    summary: 'Show a workflow: its live version unless another is asked for',
    role: 'viewer',
    reads: true,
    input: z.strictObject({ name, version: z.union([z.int().positive(), z.literal('draft')]).optional() }),
    output: canvasDetail,
  }),
  'canvases.pause': operation({
    summary: "Turn a workflow's triggers off; runs under way go on",
    role: 'editor',
    input: which,
    output: canvas,
  }),
  'canvases.resume': operation({
    summary: "Turn a workflow's triggers on again",
    role: 'editor',
    input: which,
    output: canvas,
  }),
  'canvases.delete': operation({
    summary: 'Delete a workflow with its runs and memory, once no run is under way',
    role: 'admin',
    input: which,
    output: canvas,
  }),
  'canvases.webhooks': operation({
    summary: "Give the address and secret of each of a workflow's webhook triggers",
    role: 'admin',
    input: z.strictObject({
      name,
      node: z.string().max(200).optional(),
      reset: z.boolean().default(false).describe('Make a new secret; or a new address, where that is the only secret'),
    }),
    output: z.array(hook),
  }),
  'connections.list': operation({
    summary: 'List the services that workflows can use, with the address for the webhooks of each',
    role: 'admin',
    reads: true,
    input: z.strictObject({}),
    output: z.array(
      z.object({
        name: z.string(),
        type: z.string(),
        url: z.string().nullable(),
        webhook_url: z.string().nullable(),
        canvases: z.array(z.string()),
      }),
    ),
  }),
  'connections.check': operation({
    summary: 'Ask each service whether it takes the token, changing nothing there',
    role: 'admin',
    input: z.strictObject({ name: name.optional() }),
    output: z.array(z.object({ name: z.string(), type: z.string(), ok: z.boolean(), detail: z.string() })),
  }),
};

export const canvasChanged = eventType(
  'canvas.changed',
  { name: z.string(), what: z.string() },
  (data, actor) => `${actor} ${data.what} workflow ${data.name}`,
);
