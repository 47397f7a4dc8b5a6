import { type ReactNode, useState } from 'react';
import type { Job, Queue, Worker } from '../../../contract/fleet/index.ts';
import { useKeys, useNow, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import type { Shell } from '../../shell/shell.ts';
import type { View, ViewProps } from '../../shell/view.ts';
import { figure } from '../../text/figure.ts';
import { bold, filled, firstFitting, joined, type Line, muted, textOf, toned } from '../../text/line.ts';
import { Area, Row, useSize } from '../../widgets/area.tsx';
import { useCursor } from '../../widgets/list.tsx';
import { confirm } from '../../widgets/menu.tsx';
import { Waiting } from '../../widgets/panes.tsx';
import { filterKeys, Listing, useRowFilter } from '../row-filter.tsx';
import { SetUp, setUpKeys } from '../set-up.tsx';
import { healthWord, jobColumns, queueColumns, workerColumns } from './columns.ts';
import { chartKeys, DetailPane, DetailScreen, idOf, POLL_MS } from './details.tsx';
import { useWorkerKeys, WorkerPane, WorkerScreen, workerKeys } from './worker-screen.tsx';

const keys = defineKeys('fleet', 'Fleet', {
  next: { keys: ['tab', 'l', 'right'], label: 'next list', help: 'Queues, then jobs, then workers', footer: 1 },
  previous: { keys: ['shift+tab', 'h', 'left'], label: 'previous list', help: 'The list before' },
  open: { keys: ['enter'], label: 'open', help: 'Open: charts, errors, runs or a thread dump', footer: 2 },
  online: { keys: ['o'], label: 'online only', help: 'Hide or show workers that are offline', footer: 3 },
  alerts: { keys: ['a'], label: 'alerts', help: 'Go to its alerts', footer: 3, otherwise: 'nothing here has an alert' },
  forget: { keys: ['X'], label: 'forget', help: 'Forget a queue that is gone for good', needs: 'editor' },
});

const LISTS = ['Queues', 'Jobs', 'Workers'] as const;
type Tally = [count: number, troubled: number, word: string];

async function forget(shell: Shell, { integration, name }: Queue): Promise<string | undefined> {
  const lines = ['Its jobs, their history and its alerts go too. It comes back if a worker reports it.'];
  if (!(await confirm(shell, { title: `Forget queue ${name}?`, lines, verb: 'forget' }))) return undefined;
  await shell.client.call('queues.forget', { integration, name });
  return `Forgot queue ${name}`;
}

function listsLine(shown: number, tallies: readonly Tally[], width: number): Line {
  const worded = (detail: number): Line =>
    joined(
      tallies.map(([count, troubled, word], at) => {
        const name = ` ${LISTS[at]} ${detail > 0 ? `${figure(count)} ` : ''}`;
        const trouble = troubled > 0 && toned('warning', detail > 1 ? ` ${figure(troubled)} ${word}` : '!');
        return [at === shown ? { ...filled('muted', name), bold: true } : muted(name), trouble];
      }),
      detail > 1 ? '    ' : ' ',
    );
  return [' ', firstFitting(width - 2, worded(2), worded(1), worded(0))];
}

function Fleet({ subject }: ViewProps): ReactNode {
  const shell = useShell();
  const { width, height } = useSize();
  const now = useNow(POLL_MS);
  const filter = useRowFilter(subject);
  const [shown, show] = useState(0);
  const [onlineOnly, setOnlineOnly] = useState(false);
  const liveness = (list: number): { every: number; on: string[] } => ({
    every: list === shown ? POLL_MS : 3 * POLL_MS,
    on: ['config.', 'group.opened', 'group.resolved'],
  });
  const lives = [
    useLive('queues.list', {}, liveness(0)),
    useLive('jobs.list', {}, liveness(1)),
    useLive('workers.list', {}, liveness(2)),
  ] as const;
  const wordsOf = (row: Queue | Job): unknown[] =>
    [row.name, 'queue' in row && row.queue, row.integration, textOf(healthWord(row))].filter(Boolean);
  const queues = useCursor(filter.apply(lives[0].data, wordsOf), idOf);
  const jobs = useCursor(filter.apply(lives[1].data, wordsOf), idOf);
  const isUp = ({ status }: Worker): boolean => status !== 'offline';
  const everyWorker = filter.apply(lives[2].data, (row) => [
    row.key,
    row.hostname,
    row.pid,
    row.queues,
    row.status,
    row.framework,
  ]);
  const workers = useCursor(
    onlineOnly ? everyWorker.filter(isUp) : everyWorker,
    (row) => `${row.integration} ${row.key}`,
  );

  const row = [queues.selected, jobs.selected][shown];
  const worker = shown === 2 ? workers.selected : undefined;
  const unused = lives.every(({ data }) => data?.length === 0);
  const matchers = (of: Queue | Job): string =>
    Object.entries('queue' in of ? { queue: of.queue, job: of.name } : { queue: of.name })
      .map(([label, value]) => `${label}=${JSON.stringify(value)}`)
      .join(' ');
  useWorkerKeys(worker);
  useKeys(keys, {
    next: !unused && (() => show((shown + 1) % LISTS.length)),
    previous: !unused && (() => show((shown + 2) % LISTS.length)),
    open: row
      ? () => shell.open(<DetailScreen row={row} />)
      : worker && (() => shell.open(<WorkerScreen worker={worker} />)),
    online: shown === 2 && (() => setOnlineOnly(!onlineOnly)),
    alerts: row?.alerts[0] && (() => shell.show('alerts', matchers(row))),
    forget: row && 'status' in row && (() => forget(shell, row).finally(lives[0].refresh)),
  });

  const waiting = lives.find(({ data }) => !data);
  if (waiting) return <Waiting on={waiting} />;
  if (unused) {
    const about =
      'Workers report through the tocsin SDK or a TraceStax one. Stalled queues and slow jobs become alerts.';
    return <SetUp title="No worker has reported yet." about={about} senders={{ jobs: 'tracestax' }} />;
  }
  const alerting = (rows: readonly (Queue | Job)[]): Tally => [
    rows.length,
    rows.filter(({ alerts }) => alerts[0]).length,
    'in trouble',
  ];
  const lost = everyWorker.filter((each) => !isUp(each) && !each.shutdown && !each.suppressed).length;
  const tallies: Tally[] = [alerting(queues.rows), alerting(jobs.rows), [workers.rows.length, lost, 'offline']];
  const head = height >= 24 ? 2 : 1;
  const common = { filter, error: lives[shown]?.error, detail: row && <DetailPane row={row} now={now} /> };
  return (
    <>
      <Area height={head}>
        <Row line={[listsLine(shown, tallies, width), shown === 2 && onlineOnly && bold('   online only', 'accent')]} />
      </Area>
      <Area height={height - head}>
        {shown === 0 && (
          <Listing
            {...common}
            cursor={queues}
            columns={queueColumns(queues.rows, width)}
            empty={[muted('No queue has been reported.')]}
          />
        )}
        {shown === 1 && (
          <Listing
            {...common}
            cursor={jobs}
            columns={jobColumns(jobs.rows, width, now)}
            empty={[muted('No job has run yet.')]}
          />
        )}
        {shown === 2 && (
          <Listing
            {...common}
            cursor={workers}
            columns={workerColumns(workers.rows, now)}
            empty={[muted(onlineOnly ? 'No worker is online.' : 'No worker has been seen in seven days.')]}
            detail={worker && <WorkerPane worker={worker} now={now} />}
          />
        )}
      </Area>
    </>
  );
}

export const fleetView: View = {
  name: 'fleet',
  title: 'Fleet',
  about: 'Queues, jobs and workers, against what is usual',
  tab: 4,
  keys: [keys, chartKeys, workerKeys, filterKeys, setUpKeys],
  component: Fleet,
};
