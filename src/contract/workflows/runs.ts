import { z } from 'zod';
import { eventType } from '../events.ts';
import { mapOf, name, time } from '../fields.ts';
import { operation } from '../operation.ts';
import { shorten } from '../text.ts';

const runState = z.enum(['running', 'passed', 'failed', 'cancelled']);
export type RunState = z.infer<typeof runState>;

const itemState = z.enum(['queued', 'running', 'waiting', 'passed', 'failed', 'cancelled']);
export type ItemState = z.infer<typeof itemState>;

const payload = z.object({ channel: z.string(), type: z.string(), timestamp: time, data: z.unknown() });
export type Payload = z.infer<typeof payload>;

const step = z.object({
  id: z.number(),
  node: z.string().describe("The node's id"),
  name: z.string(),
  state: itemState,
  note: z.string().nullable().describe('What it waits for, or what it came to'),
  error: z.string().nullable(),
  until: time.nullable(),
  approvers: z.array(z.string()).describe('Who may answer it now'),
  pushable: z.boolean(),
});
export type RunStep = z.infer<typeof step>;

const item = step.extend({
  settings: z.unknown().describe('Its configuration, with expressions filled in'),
  payloads: z.array(payload),
  started_at: time.nullable(),
  finished_at: time.nullable(),
});
export type RunItem = z.infer<typeof item>;

const run = z.object({
  number: z.number(),
  canvas: z.string(),
  version: z.number(),
  title: z.string(),
  state: runState,
  asking: z.boolean().describe('It waits for an approval'),
  at: step.nullable().describe('Where it stands, failed, or passed by a failure that leads nowhere'),
  group: z.number().nullable(),
  incident: z.number().nullable(),
  started_at: time,
  started_by: z.string(),
  finished_at: time.nullable(),
});
export type Run = z.infer<typeof run>;

export const edge = z.object({ source: z.string(), target: z.string(), channel: z.string() });
export type Edge = z.infer<typeof edge>;

const runDetail = run.extend({
  nodes: z.array(z.object({ id: z.string(), name: z.string(), component: z.string() })).describe('Sources first'),
  edges: z.array(edge),
  items: z.array(item),
});
export type RunDetail = z.infer<typeof runDetail>;

const number = z.int().positive();
const place = { number, node: z.string().max(200).optional().describe('By name or id, when several are waiting') };
const words = z.string().trim().max(2000);

export const runOperations = {
  'runs.list': operation({
    summary: 'List runs: those waiting for an approval, then the newest',
    role: 'viewer',
    reads: true,
    input: z.strictObject({
      canvas: name.optional(),
      state: z.enum([...runState.options, 'asking', 'stopped']).optional(),
      limit: z.int().min(1).max(1000).default(100),
    }),
    output: z.array(run),
  }),
  'runs.show': operation({
    summary: "Show a run with its graph, and each item's payload and error",
    role: 'viewer',
    reads: true,
    input: z.strictObject({ number }),
    output: runDetail,
  }),
  'runs.start': operation({
    summary: 'Start a run from a manual trigger, or from a schedule ahead of its time',
    role: 'receiver',
    input: z.strictObject({
      canvas: name,
      node: place.node,
      template: name.optional(),
      parameters: mapOf(z.string(), z.unknown(), 1000).default({}),
    }),
    output: run,
  }),
  'runs.approve': operation({
    summary: 'Approve what a run waits for',
    role: 'receiver',
    input: z.strictObject({ ...place, comment: words.optional() }),
    output: run,
  }),
  'runs.reject': operation({
    summary: 'Reject what a run waits for',
    role: 'receiver',
    input: z.strictObject({ ...place, reason: words.min(1) }),
    output: run,
  }),
  'runs.push': operation({
    summary: 'Push a run through a wait or a time gate',
    role: 'editor',
    input: z.strictObject(place),
    output: run,
  }),
  'runs.cancel': operation({
    summary: 'Cancel a run, and all that it has queued',
    role: 'receiver',
    input: z.strictObject({ number }),
    output: run,
  }),
};

const about = { run: z.number(), canvas: z.string(), incident: z.number().optional() };
const at = { ...about, node: z.string() };
const named = ({ run: which, canvas }: { run: number; canvas: string }): string => `run ${which} of ${canvas}`;

export const runEvents = {
  started: eventType('run.started', { ...about, version: z.number() }, (data) => `${named(data)} started`),
  waiting: eventType(
    'run.waiting',
    { ...at, note: z.string() },
    (data) => `${named(data)}, at ${data.node}: ${data.note}`,
  ),
  answered: eventType(
    'run.answered',
    { ...at, answer: z.enum(['approved', 'rejected', 'pushed through']), comment: z.string().optional() },
    (data, actor) => `${actor} ${data.answer} ${data.node} in ${named(data)}${data.comment ? `: ${data.comment}` : ''}`,
  ),
  errored: eventType(
    'run.errored',
    { ...at, item: z.number(), error: z.string() },
    (data) => `${named(data)} failed at ${data.node}: ${shorten(data.error, 300)}`,
  ),
  finished: eventType(
    'run.finished',
    { ...about, state: runState, dead_end: z.object({ node: z.string(), note: z.string() }).optional() },
    (data, actor) => {
      if (data.dead_end) return `${named(data)} stopped at ${data.dead_end.node}: ${data.dead_end.note}`;
      return data.state === 'cancelled' ? `${named(data)} cancelled by ${actor}` : `${named(data)} ${data.state}`;
    },
  ),
};
