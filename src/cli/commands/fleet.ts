import { formatDuration } from '../../contract/duration.ts';
import type { Job, JobError, JobRun, Queue, Worker } from '../../contract/fleet/index.ts';
import { formatAmount, formatMeasure, formatMillis } from '../../contract/fleet/words.ts';
import { paragraphs } from '../../contract/text.ts';
import { defineCommand, type Flag } from '../command.ts';
import { chartText, sparkline } from '../fleet/draw.ts';
import { ago, table } from '../text/table.ts';

interface Given {
  integration?: string;
  queue?: string;
  window?: string;
  online?: boolean;
}

const integration: Flag = { flags: '--integration <name>', help: 'only this integration' };
const queue: Flag = { flags: '--queue <name>', help: 'only this queue' };
const window: Flag = { flags: '--window <duration>', help: 'how far back the charts go; 6h unless given; at most 7d' };
const HOW_TO_START = 'Point a TraceStax SDK or tocsin/sdk at a tracestax integration.';
const SPARK_MINUTES = 15;

const millis = (ms: number | null | undefined): string | null => (typeof ms === 'number' ? formatMillis(ms) : null);

function workerTable(workers: Worker[]): string {
  const columns = {
    KEY: (worker: Worker) => worker.key,
    STATUS: ({ status, shutdown, suppressed }: Worker) =>
      status + (shutdown ? ' (shut down)' : suppressed ? ' (suppressed)' : ''),
    HOST: (worker: Worker) => worker.hostname,
    PID: (worker: Worker) => worker.pid,
    CONCURRENCY: (worker: Worker) => worker.concurrency,
    EVERY: (worker: Worker) => millis(worker.interval_ms),
    'LAST SEEN': (worker: Worker) => ago(worker.last_seen_at),
    QUEUES: (worker: Worker) => worker.queues.join(', ') || null,
  };
  return table(workers, columns, `No workers. ${HOW_TO_START}`);
}

function queueTable(queues: Queue[]): string {
  const columns = {
    QUEUE: (each: Queue) => each.name,
    STATUS: (each: Queue) => each.status,
    WORKERS: ({ workers, min_workers }: Queue) => (min_workers === null ? workers : `${workers} (min ${min_workers})`),
    DEPTH: (each: Queue) => each.depth,
    ACTIVE: (each: Queue) => each.active,
    FAILED: (each: Queue) => each.failed,
    DONE: (each: Queue) => formatMeasure(each.throughput_per_min, '/min'),
    GROWTH: ({ growth_per_min: growth }: Queue) =>
      growth ? `${growth > 0 ? '+' : ''}${formatAmount(growth)}/min` : null,
    [`DEPTH, ${SPARK_MINUTES}M`]: (each: Queue) => sparkline(each.depth_series.slice(-SPARK_MINUTES)),
  };
  return table(queues, columns, `No queues. ${HOW_TO_START}`);
}

function jobTable(jobs: Job[]): string {
  const columns = {
    JOB: (job: Job) => job.name,
    QUEUE: (job: Job) => job.queue,
    RATE: (job: Job) => formatMeasure(job.rate_per_min, '/min'),
    FAILED: (job: Job) => (job.failure_rate === null ? null : formatMeasure(job.failure_rate * 100, '%')),
    P50: (job: Job) => millis(job.duration_ms?.p50),
    P95: (job: Job) => millis(job.duration_ms?.p95),
    P99: (job: Job) => millis(job.duration_ms?.p99),
    'WAIT P95': (job: Job) => millis(job.wait_ms?.p95),
    [`RUNS, ${SPARK_MINUTES}M`]: (job: Job) => sparkline(job.throughput_series.slice(-SPARK_MINUTES)),
    ALERTS: (job: Job) => job.alerts.map(({ condition }) => condition).join(', ') || null,
  };
  return table(jobs, columns, `No jobs. ${HOW_TO_START}`);
}

function alertsText({ alerts }: Job | Queue): string {
  return alerts
    .map(({ severity, condition, since, text }) => `${severity} ${condition}, ${ago(since)}: ${text}`)
    .join('\n');
}

function errorsText(errors: JobError[]): string {
  const columns = {
    ERROR: (error: JobError) => error.type,
    JOB: (error: JobError) => error.job,
    COUNT: (error: JobError) => error.count,
    LAST: (error: JobError) => ago(error.last_at),
    MESSAGE: (error: JobError) => error.message,
  };
  const traced = errors.find((error) => error.stack_trace);
  const trace = traced ? `Latest stack trace (${traced.type}):\n${traced.stack_trace?.replace(/^/gm, '  ')}` : '';
  return paragraphs(table(errors, columns, ''), trace);
}

function runTable(runs: JobRun[]): string {
  const columns = {
    RUN: (run: JobRun) => run.id,
    STATUS: (run: JobRun) => (run.error ? `${run.status}: ${run.error}` : run.status),
    ATTEMPT: (run: JobRun) => run.attempt,
    WHEN: (run: JobRun) => ago(run.at),
    TOOK: (run: JobRun) => millis(run.duration_ms),
    WAITED: (run: JobRun) => millis(run.wait_ms),
    WORKER: (run: JobRun) => run.worker,
    PARENT: (run: JobRun) => run.parent_id,
    CHAIN: (run: JobRun) => run.chain_id,
  };
  return table(runs, columns, '');
}

export const commands = [
  defineCommand<Given>({
    usage: 'workers list',
    summary: 'List the workers seen in the last seven days',
    isDefault: true,
    flags: [{ flags: '--online', help: 'leave out those that are offline' }, queue, integration],
    async run({ client, flags: { integration, queue, online }, show }) {
      const workers = await (await client()).call('workers.list', { integration, queue, online });
      show(workers, () => workerTable(workers));
    },
  }),
  defineCommand<Given>({
    usage: 'workers show <key>',
    summary: 'Show a worker with its latest thread dump',
    flags: [integration],
    async run({ client, args: [key = ''], flags: { integration }, show }) {
      const worker = await (await client()).call('workers.show', { integration, key });
      const awaited = worker.dump_requested ? 'A thread dump has been asked for and has not come yet.' : '';
      const dump = worker.dump ? `Thread dump, ${ago(worker.dump.at)}:\n${worker.dump.text}` : '';
      show(worker, () => paragraphs(workerTable([worker]), awaited, dump));
    },
  }),
  defineCommand<Given>({
    usage: 'workers dump <key>',
    summary: 'Ask a worker that runs a TraceStax SDK for a thread dump',
    flags: [integration],
    async run({ client, args: [key = ''], flags: { integration }, show }) {
      const worker = await (await client()).call('workers.dump', { integration, key });
      const within = worker.interval_ms ? `, within ${formatDuration(Math.max(1000, worker.interval_ms))}` : '';
      show(
        worker,
        () => `${key} will be asked at its next heartbeat${within}; \`tocsin workers show\` then has the dump.`,
      );
    },
  }),
  defineCommand<Given>({
    usage: 'queues list',
    summary: 'List queues, those in trouble first',
    isDefault: true,
    flags: [integration],
    async run({ client, flags: { integration }, show }) {
      const queues = await (await client()).call('queues.list', { integration });
      show(queues, () => queueTable(queues));
    },
  }),
  defineCommand<Given>({
    usage: 'queues show <name>',
    summary: 'Show a queue with its depth chart and recent errors',
    flags: [window, integration],
    async run({ client, args: [name = ''], flags: { integration, window }, show }) {
      const found = await (await client()).call('queues.show', { integration, name, window });
      show(found, () =>
        paragraphs(queueTable([found]), alertsText(found), ...found.charts.map(chartText), errorsText(found.errors)),
      );
    },
  }),
  defineCommand<Given>({
    usage: 'queues forget <name>',
    summary: 'Forget a queue that is gone for good, and end its alerts',
    flags: [integration],
    async run({ client, args: [name = ''], flags: { integration }, show }) {
      const forgotten = await (await client()).call('queues.forget', { integration, name });
      show(forgotten, () => `Forgot ${name} and its jobs. It comes back if a worker reports it again.`);
    },
  }),
  defineCommand<Given>({
    usage: 'jobs list',
    summary: 'List jobs with their last 30 minutes, those in trouble first',
    isDefault: true,
    flags: [queue, integration],
    async run({ client, flags: { integration, queue }, show }) {
      const jobs = await (await client()).call('jobs.list', { integration, queue });
      show(jobs, () => jobTable(jobs));
    },
  }),
  defineCommand<Given>({
    usage: 'jobs show <name>',
    summary: 'Show a job with its charts, errors and recent runs',
    flags: [window, queue, integration],
    async run({ client, args: [name = ''], flags: { integration, queue, window }, show }) {
      const job = await (await client()).call('jobs.show', { integration, queue, name, window });
      show(job, () =>
        paragraphs(
          jobTable([job]),
          alertsText(job),
          ...job.charts.map(chartText),
          errorsText(job.errors),
          runTable(job.recent),
        ),
      );
    },
  }),
];
