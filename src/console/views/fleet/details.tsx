// What a queue or a job shows beneath its list, and on a screen of its own.
import { type ReactNode, useState } from 'react';
import type { Job, JobError, JobRun, Queue } from '../../../contract/fleet/index.ts';
import { formatAmount, formatMillis } from '../../../contract/fleet/words.ts';
import type { Output } from '../../../contract/operations.ts';
import { counted } from '../../../contract/text.ts';
import { useKeys, useNow } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import { bold, fit, joined, type Line, muted, paragraphs, spread, toned, wrap } from '../../text/line.ts';
import { age, moment } from '../../text/time.ts';
import { Lines, useSize } from '../../widgets/area.tsx';
import { facts, Pane, Waiting } from '../../widgets/panes.tsx';
import { TextScreen } from '../../widgets/scroller.tsx';
import { chartLines } from './chart.ts';
import { healthWord } from './columns.ts';

export const chartKeys = defineKeys('chart', 'Fleet charts', {
  metric: { keys: ['m'], label: 'metric', help: 'Chart duration, failure rate or throughput', footer: 4 },
  window: { keys: ['w'], label: 'window', help: 'Chart 6 hours, a day, a week or an hour', footer: 5 },
});

/** Reports arrive without an event, so the fleet is asked this often. */
export const POLL_MS = 5000;
const WINDOWS = ['6h', '1d', '7d', '1h'];

type Detail = Output<'jobs.show' | 'queues.show'>;

export const idOf = (row: Queue | Job): string =>
  JSON.stringify([row.integration, 'queue' in row && row.queue, row.name]);

function useDetail(row: Queue | Job, turns: number): { detail?: Detail; error?: string; window: string } {
  const window = WINDOWS[turns % WINDOWS.length] ?? '6h';
  const asked = { integration: row.integration, name: row.name, window };
  const liveness = { every: POLL_MS, keep: true };
  const job = useLive('jobs.show', 'queue' in row ? { ...asked, queue: row.queue } : undefined, liveness);
  const queue = useLive('queues.show', 'queue' in row ? undefined : asked, liveness);
  const { data, error } = 'queue' in row ? job : queue;
  return { detail: data && idOf(data) === idOf(row) ? data : undefined, error, window };
}

const titleOf = (row: Queue | Job): Line =>
  joined([bold(row.name), 'queue' in row && muted(row.queue), healthWord(row)]);

function summary(row: Queue | Job, width: number, now: number): Line[] {
  const ranks = (of: Job['wait_ms']): Line =>
    of &&
    joined(
      Object.entries(of).map(([rank, ms]) => [muted(`${rank} `), formatMillis(ms)]),
      '  ',
    );
  const growth = 'queue' in row ? 0 : Math.round(row.growth_per_min ?? 0);
  const figures: [string, Line][] =
    'queue' in row
      ? [
          ['runs', [formatAmount(row.runs), muted(' in 30m'), row.failures > 0 && `, ${row.failures} failed`]],
          ['took', ranks(row.duration_ms)],
          ['waited', ranks(row.wait_ms)],
        ]
      : [
          [
            'waiting',
            row.depth !== null && [formatAmount(row.depth), growth > 0 && muted(`, ${growth} more a minute`)],
          ],
          ['workers', [String(row.workers), row.min_workers !== null && muted(`, needs ${row.min_workers}`)]],
          ['counted', row.snapshot_at && muted(`${age(row.snapshot_at, now)} ago`)],
        ];
  const alerts = row.alerts.flatMap(({ severity, text, since }) =>
    wrap([toned(severity, `● ${text}`), muted(` Began ${age(since, now)} ago.`)], width, 2),
  );
  return [...alerts, ...facts(figures, width)];
}

function errorLines(error: JobError, width: number, now: number, withJob: boolean): Line[] {
  const { type, count, job, message, last_at } = error;
  const head = [muted(`${formatAmount(count)}× `), toned('warning', type), withJob && muted(` in ${job}`)];
  return [
    spread(head, muted(`${age(last_at, now)} ago`), width),
    ...paragraphs(message, width - 2, 2).map((row) => ['  ', row]),
  ];
}

export function DetailPane({ row, now }: { row: Queue | Job; now: number }): ReactNode {
  const { width, height } = useSize();
  const [turns, setTurns] = useState({ metric: 0, window: 0 });
  const { detail, error, window } = useDetail(row, turns.window);
  useKeys(chartKeys, {
    metric: 'queue' in row && (() => setTurns({ ...turns, metric: turns.metric + 1 })),
    window: () => setTurns({ ...turns, window: turns.window + 1 }),
  });
  const { charts = [], errors = [] } = detail ?? {};
  // What is wrong comes first.
  const wrong = charts.findIndex(({ metric }) => row.alerts.some(({ condition }) => condition === metric));
  const chart = charts[(Math.max(0, wrong) + turns.metric) % charts.length];
  const side = width < 76 ? 0 : Math.min(64, Math.round(width * 0.4));
  const main = width - 2 - (side && side + 3);
  const drawn = chart ? chartLines(chart, main, height - 1, now) : [error && toned('critical', error)];
  const told = [
    ...summary(row, side, now),
    height > 10 && '',
    ...errors.flatMap((each) => errorLines(each, side, now, !('queue' in row))),
    detail && errors.length === 0 && muted('No recent errors'),
  ].filter((line) => line !== false);
  const lines = Array.from({ length: height - 1 }, (_, y) => [
    ' ',
    fit(drawn[y], main),
    side > 0 && [toned('faint', ' │ '), told[y]],
  ]);
  return (
    <Pane title={titleOf(row)} aside={muted(`last ${window}`)}>
      <Lines lines={lines} />
    </Pane>
  );
}

function runLine({ at, status, attempt, duration_ms, worker, error }: JobRun, now: number): Line {
  const tone = status === 'succeeded' ? 'ok' : ['failed', 'stalled'].includes(status) ? 'critical' : 'muted';
  const took = fit(duration_ms !== null && formatMillis(duration_ms), 7, 'right');
  const more = joined([worker && muted(worker), attempt > 1 && `attempt ${attempt}`, error]);
  return [muted(moment(at, now)), '  ', fit(toned(tone, status), 9), took, '  ', more];
}

/** Every chart, the errors with their stack traces, and the latest runs. */
export function DetailScreen({ row }: { row: Queue | Job }): ReactNode {
  const { height } = useSize();
  const now = useNow(POLL_MS);
  const [turns, setTurns] = useState(0);
  const { detail, error, window } = useDetail(row, turns);
  useKeys(chartKeys, { metric: undefined, window: () => setTurns(turns + 1) });
  if (!detail) return <Waiting on={{ error }} />;
  const recent = 'recent' in detail ? detail.recent : [];
  const rows = Math.max(7, Math.min(14, height >> 2));
  const lines = (width: number): Line[] => [
    ...summary(detail, width, now),
    ...detail.charts.flatMap((chart) => ['', ...chartLines(chart, width, rows, now)]),
    '',
    bold(
      detail.errors.length > 0 ? counted(detail.errors.length, 'kind of error', 'kinds of error') : 'No recent errors',
    ),
    ...detail.errors.flatMap((each) => [
      ...errorLines(each, width, now, !('queue' in row)),
      ...(each.stack_trace ? paragraphs(each.stack_trace, width - 4, 200) : []).map((line) => [
        toned('faint', '  │ '),
        line,
      ]),
    ]),
    ...(recent.length > 0 ? ['', bold('Latest runs'), ...recent.map((run) => runLine(run, now))] : []),
  ];
  return <TextScreen title={titleOf(detail)} aside={muted(`last ${window}`)} lines={lines} />;
}
