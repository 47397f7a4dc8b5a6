import { formatDuration } from '../../../contract/duration.ts';
import type { Condition, Job, Queue, Worker } from '../../../contract/fleet/index.ts';
import { formatAmount, formatMeasure, formatMillis } from '../../../contract/fleet/words.ts';
import { bold, type Line, muted, toned } from '../../text/line.ts';
import { sparkline } from '../../text/sparkline.ts';
import { age } from '../../text/time.ts';
import type { Tone } from '../../themes/roles.ts';
import type { Column } from '../../widgets/list.tsx';
import { widest } from '../row-filter.tsx';

const NEVER = Number.POSITIVE_INFINITY;
const NONE = toned('faint', '–');

const TROUBLES: Record<Condition, string> = {
  queue_stalled: 'stalled',
  workers_missing: 'short',
  backlog_growing: 'growing',
  duration: 'slow',
  failure_rate: 'failing',
  throughput: 'unusual',
  depth: 'deep',
};

export function healthWord(row: Queue | Job): Line {
  const worst = row.alerts.find(({ severity }) => severity === 'critical') ?? row.alerts[0];
  const status = 'status' in row ? row.status : row.throughput_series.slice(-10).some(Boolean) ? 'ok' : 'idle';
  if (status !== 'ok' && status !== 'idle') return bold(`● ${status}`, worst?.severity ?? 'warning');
  if (worst) return bold(`● ${TROUBLES[worst.condition]}`, worst.severity);
  return status === 'ok' ? toned('ok', '✓ ok') : muted('○ idle');
}

export function workerWord({ status, shutdown, suppressed }: Worker): Line {
  if (status === 'online') return toned('ok', '● online');
  if (status === 'degraded') return toned('warning', '◐ degraded');
  if (shutdown) return muted('○ stopped');
  return toned(suppressed ? 'muted' : 'critical', '○ offline');
}

/** The last 30 minutes in `cells`, keeping each cell's peak. In colour only if one of `conditions` holds. */
function trend(row: Queue | Job, series: (number | null)[], cells: number, ...conditions: Condition[]): Line {
  const size = Math.ceil(series.length / cells);
  const values = Array.from({ length: Math.ceil(series.length / size) }, (_, at) => {
    const known = series.slice(at * size, (at + 1) * size).filter((value) => value !== null);
    return known.length > 0 ? Math.max(...known) : null;
  });
  const alert = row.alerts.find(({ condition }) => conditions.includes(condition));
  // Headroom keeps a steady series from filling its row like a wall.
  const top = Math.max(0, ...values.map((value) => value ?? 0)) * (alert ? 1 : 1.8);
  const tone: Tone = alert?.severity ?? 'muted';
  return sparkline(values, cells, top)
    .split(/(▁+)/)
    .map((run, at) => toned(at % 2 ? 'faint' : tone, run));
}

const amount = (value: number | null): Line => (value === null ? NONE : formatAmount(value));
const rate = (value: number): string => formatAmount(Number(value.toFixed(1)));

function sourceColumn<Row extends { integration: string }>(rows: readonly Row[], from: number): Column<Row> {
  return {
    title: 'SOURCE',
    width: widest(rows, ({ integration }) => integration, 6, 14),
    from: rows.some(({ integration }) => integration !== rows[0]?.integration) ? from : NEVER,
    cell: ({ integration }) => muted(integration),
  };
}

export function queueColumns(rows: readonly Queue[], width: number): Column<Queue>[] {
  const cells = width >= 150 ? 30 : width >= 110 ? 15 : 10;
  const deep: Condition[] = ['depth', 'backlog_growing', 'queue_stalled'];
  const staffed = ({ workers, min_workers }: Queue): Line => [
    toned(workers < (min_workers ?? 0) ? 'critical' : 'text', String(workers)),
    min_workers !== null && muted(` of ${min_workers}`),
  ];
  return [
    { title: 'STATUS', width: 9, cell: healthWord },
    { title: 'QUEUE', cell: ({ name }) => name },
    sourceColumn(rows, 120),
    { title: 'DEPTH', width: 6, align: 'right', cell: ({ depth }) => amount(depth) },
    { title: 'LAST 30M', width: cells, from: 50, cell: (row) => trend(row, row.depth_series, cells, ...deep) },
    { title: 'DONE/M', width: 6, align: 'right', cell: (row) => rate(row.throughput_per_min) },
    { title: 'LAST 30M', width: cells, from: 78, cell: (row) => trend(row, row.throughput_series, cells) },
    { title: 'ACTIVE', width: 6, align: 'right', from: 100, cell: ({ active }) => amount(active) },
    { title: 'FAILED', width: 6, align: 'right', from: 100, cell: ({ failed }) => amount(failed) },
    { title: 'WORKERS', width: 8, from: 60, cell: staffed },
  ];
}

export function jobColumns(rows: readonly Job[], width: number, now: number): Column<Job>[] {
  const cells = width >= 200 ? 30 : width >= 150 ? 15 : 10;
  const duration = (rank: 'p50' | 'p95' | 'p99', from: number): Column<Job> => ({
    title: rank.toUpperCase(),
    width: 6,
    align: 'right',
    from,
    cell: ({ duration_ms }) => (duration_ms ? formatMillis(duration_ms[rank]) : NONE),
  });
  const failed = ({ failure_rate }: Job): Line => (failure_rate ? formatMeasure(100 * failure_rate, '%') : NONE);
  const series = (
    name: `${'throughput' | 'failure' | 'duration'}_series`,
    of: Condition,
    from: number,
  ): Column<Job> => ({
    title: 'LAST 30M',
    width: cells,
    from,
    cell: (row) => trend(row, row[name], cells, of),
  });
  return [
    { title: 'STATUS', width: 9, cell: healthWord },
    { title: 'JOB', cell: ({ name }) => name },
    { title: 'QUEUE', width: widest(rows, ({ queue }) => queue, 5, 16), from: 96, cell: ({ queue }) => muted(queue) },
    sourceColumn(rows, 170),
    { title: 'RUNS/M', width: 6, align: 'right', from: 50, cell: (row) => rate(row.rate_per_min) },
    series('throughput_series', 'throughput', 130),
    { title: 'FAILED', width: 6, align: 'right', from: 56, cell: failed },
    series('failure_series', 'failure_rate', 112),
    duration('p50', 0),
    series('duration_series', 'duration', 72),
    duration('p95', 96),
    duration('p99', 150),
    { title: 'LAST', width: 4, align: 'right', from: 150, cell: (row) => muted(age(row.last_run_at, now)) },
  ];
}

export function workerColumns(rows: readonly Worker[], now: number): Column<Worker>[] {
  const beat = ({ interval_ms }: Worker): Line => (interval_ms ? muted(formatDuration(interval_ms)) : NONE);
  return [
    { title: 'STATUS', width: 10, cell: workerWord },
    { title: 'WORKER', cell: ({ key, status }) => (status === 'offline' ? muted(key) : key) },
    sourceColumn(rows, 140),
    { title: 'HOST', width: widest(rows, (row) => row.hostname ?? '', 4, 24), from: 100, cell: (row) => row.hostname },
    { title: 'PID', width: 7, align: 'right', from: 76, cell: ({ pid }) => (pid === null ? NONE : muted(String(pid))) },
    { title: 'QUEUES', from: 56, cell: ({ queues }) => queues.join(', ') },
    { title: 'CONC', width: 4, align: 'right', from: 66, cell: ({ concurrency }) => amount(concurrency) },
    { title: 'FRAMEWORK', width: 10, from: 120, cell: ({ framework }) => muted(framework ?? '') },
    { title: 'BEATS', width: 6, align: 'right', from: 120, cell: beat },
    { title: 'SEEN', width: 7, align: 'right', cell: (row) => muted(`${age(row.last_seen_at, now)} ago`) },
  ];
}
