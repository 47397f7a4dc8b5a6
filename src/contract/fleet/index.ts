import { z } from 'zod';
import { mapOf, name, positiveDuration, severity, time, timezone } from '../fields.ts';
import { operation } from '../operation.ts';

export const METRICS = ['duration', 'failure_rate', 'throughput', 'depth'] as const;
export type Metric = (typeof METRICS)[number];

export const CONDITIONS = ['queue_stalled', 'workers_missing', 'backlog_growing', ...METRICS] as const;
export type Condition = (typeof CONDITIONS)[number];

export const RUN_STATUSES = ['started', 'succeeded', 'failed', 'retried', 'stalled', 'revoked'] as const;
export type RunStatus = (typeof RUN_STATUSES)[number];

/** What a `tracestax` integration adds to the settings that every integration has. */
export const fleetSettings = {
  suppress_workers: z
    .array(z.string().min(1).max(200))
    .max(200)
    .optional()
    .describe('Keys of workers that may vanish without an alert; * stands for any text and ? for one character'),
  min_workers: mapOf(z.string().min(1).max(200), z.int().min(0).max(100_000), 500)
    .optional()
    .describe('The fewest live workers that each queue needs; 0 lets it scale to nothing'),
  stall_after: positiveDuration
    .optional()
    .describe('A queue with live workers is stalled when jobs wait this long and none ends; 10m unless set'),
  anomalies: z
    .strictObject({
      method: z.enum(['learned', 'sigma', 'off']).optional().describe('learned unless set'),
      sensitivity: z.number().min(1).max(10).optional().describe('Sigmas past which to warn; 2 unless set'),
      timezone: timezone.optional().describe('Whose clock the daily and weekly cycles follow; UTC unless set'),
    })
    .optional(),
};
export type FleetSettings = z.infer<z.ZodObject<typeof fleetSettings>>;

const label = z.string().min(1).max(200);
const amount = z.number().nullable();
const sparkline = z.array(amount).describe('One value a minute for 30 minutes, oldest first; null where unknown');
const alerts = z
  .array(z.object({ condition: z.enum(CONDITIONS), severity, since: time, text: z.string() }))
  .describe('What is wrong with it now');
const percentiles = z.object({ p50: z.number(), p95: z.number(), p99: z.number() }).nullable();

const worker = z.object({
  integration: z.string(),
  key: z.string(),
  status: z.enum(['online', 'degraded', 'offline']),
  hostname: z.string().nullable(),
  pid: amount,
  queues: z.array(z.string()),
  concurrency: amount,
  framework: z.string().nullable(),
  interval_ms: amount.describe('Between its heartbeats; null if it has shown no rhythm'),
  shutdown: z.boolean().describe('It said that it was stopping'),
  suppressed: z.boolean(),
  first_seen_at: time,
  last_seen_at: time,
});
export type Worker = z.infer<typeof worker>;

const queue = z.object({
  integration: z.string(),
  name: z.string(),
  status: z.enum(['ok', 'idle', 'growing', 'short', 'stalled']).describe('short: too few workers'),
  depth: amount.describe('As of the last snapshot, like active and failed'),
  active: amount,
  failed: amount,
  snapshot_at: time.nullable(),
  throughput_per_min: z.number().describe('Over the last 5 minutes'),
  growth_per_min: amount.describe('Of the depth, over the last 15 minutes'),
  workers: z.number().describe('Online or degraded'),
  min_workers: amount,
  depth_series: sparkline,
  throughput_series: sparkline,
  alerts,
});
export type Queue = z.infer<typeof queue>;

const job = z.object({
  integration: z.string(),
  queue: z.string(),
  name: z.string(),
  runs: z.number().describe('Ended in the last 30 minutes, which the rates and percentiles also cover'),
  failures: z.number(),
  rate_per_min: z.number(),
  failure_rate: amount.describe('From 0 to 1'),
  duration_ms: percentiles,
  wait_ms: percentiles,
  last_run_at: time,
  throughput_series: sparkline,
  failure_series: sparkline,
  duration_series: sparkline,
  alerts,
});
export type Job = z.infer<typeof job>;

const jobError = z.object({
  job: z.string(),
  type: z.string(),
  count: z.number(),
  message: z.string(),
  stack_trace: z.string().nullable(),
  first_at: time,
  last_at: time,
});
export type JobError = z.infer<typeof jobError>;

const run = z.object({
  id: z.string().nullable(),
  status: z.enum(RUN_STATUSES),
  attempt: z.number(),
  at: time,
  worker: z.string().nullable(),
  duration_ms: amount,
  wait_ms: amount,
  error: z.string().nullable(),
  parent_id: z.string().nullable(),
  chain_id: z.string().nullable(),
});
export type JobRun = z.infer<typeof run>;

const chart = z.object({
  metric: z.enum(METRICS),
  unit: z.enum(['ms', '%', '/min', 'jobs']),
  step_ms: z.number(),
  learning: z.boolean().describe('It has too little history to raise an alert, and so no band yet'),
  points: z.array(
    z.object({ at: time, value: amount, expected: amount, low: amount, high: amount, anomalous: z.boolean() }),
  ),
});
export type Chart = z.infer<typeof chart>;

const errors = z.array(jobError).describe('By type, newest first');
const jobDetail = job.extend({ charts: z.array(chart), errors, recent: z.array(run).describe('Newest first') });
const queueDetail = queue.extend({ charts: z.array(chart), errors });

const integration = name.optional();
const window = positiveDuration.default('6h').describe('How far back the charts go, at most 7d');
const reading = { role: 'viewer', reads: true } as const;

export const fleetOperations = {
  'workers.list': operation({
    summary: 'List the workers seen in the last seven days, live ones first',
    ...reading,
    input: z.strictObject({
      integration,
      queue: label.optional(),
      online: z.boolean().default(false).describe('Leave out those that are offline'),
    }),
    output: z.array(worker),
  }),
  'workers.show': operation({
    summary: 'Show a worker with its latest thread dump',
    ...reading,
    input: z.strictObject({ integration, key: label }),
    output: worker.extend({
      dump_requested: z.boolean(),
      dump: z.object({ at: time, text: z.string() }).nullable(),
    }),
  }),
  'workers.dump': operation({
    summary: 'Ask a worker for a thread dump at its next heartbeat',
    role: 'editor',
    input: z.strictObject({ integration, key: label }),
    output: worker,
  }),
  'queues.list': operation({
    summary: 'List queues, those in trouble first',
    ...reading,
    input: z.strictObject({ integration }),
    output: z.array(queue),
  }),
  'queues.show': operation({
    summary: "Show a queue with a chart of its depth and its jobs' recent errors",
    ...reading,
    input: z.strictObject({ integration, name: label, window }),
    output: queueDetail,
  }),
  'queues.forget': operation({
    summary: 'Forget a queue that is gone for good, with its jobs, and end its alerts',
    role: 'editor',
    input: z.strictObject({ integration, name: label }),
    output: z.object({ integration: z.string(), name: z.string() }),
  }),
  'jobs.list': operation({
    summary: 'List jobs, those in trouble first',
    ...reading,
    input: z.strictObject({ integration, queue: label.optional() }),
    output: z.array(job),
  }),
  'jobs.show': operation({
    summary: 'Show a job with its charts, errors and recent runs',
    ...reading,
    input: z.strictObject({ integration, queue: label.optional(), name: label, window }),
    output: jobDetail,
  }),
};
