import type { ReactNode } from 'react';
import { formatDuration } from '../../../contract/duration.ts';
import type { Worker } from '../../../contract/fleet/index.ts';
import { useKeys, useNow, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import { bold, joined, type Line, muted, paragraphs, toned } from '../../text/line.ts';
import { age, moment } from '../../text/time.ts';
import { facts } from '../../widgets/panes.tsx';
import { TextScreen } from '../../widgets/scroller.tsx';
import { SplitPane } from '../split-pane.tsx';
import { workerWord } from './columns.ts';
import { POLL_MS } from './details.tsx';

export const workerKeys = defineKeys('worker', 'A worker', {
  dump: { keys: ['d'], label: 'thread dump', help: 'Ask it for a thread dump', needs: 'editor', footer: 4 },
});

export function useWorkerKeys(worker: Worker | undefined): void {
  const { client } = useShell();
  useKeys(workerKeys, {
    dump: worker && {
      unavailable: worker.status === 'offline' && `${worker.key} is offline`,
      async run() {
        await client.call('workers.dump', { integration: worker.integration, key: worker.key });
        return `${worker.key} will be asked for a dump at its next heartbeat`;
      },
    },
  });
}

const titleOf = (worker: Worker): Line => joined([bold(worker.key), workerWord(worker)]);

const identity = ({ hostname, pid, queues, concurrency, framework, integration }: Worker): [string, Line][] => [
  ['host', hostname],
  ['pid', pid !== null && String(pid)],
  ['queues', queues.join(', ')],
  ['concurrency', concurrency !== null && String(concurrency)],
  ['framework', framework],
  ['source', integration],
];

const life = (worker: Worker, now: number): [string, Line][] => [
  ['last seen', [moment(worker.last_seen_at, now), muted(` (${age(worker.last_seen_at, now)} ago)`)]],
  ['first seen', moment(worker.first_seen_at, now)],
  ['beats', worker.interval_ms ? `every ${formatDuration(worker.interval_ms)}` : muted('at no steady pace')],
  ['stopped', worker.shutdown && 'it said that it was stopping'],
  ['suppressed', worker.suppressed && 'it may vanish without an alert'],
];

export function WorkerPane({ worker, now }: { worker: Worker; now: number }): ReactNode {
  return (
    <SplitPane
      title={titleOf(worker)}
      left={(width) => facts(identity(worker), width)}
      right={(width) => facts(life(worker, now), width)}
    />
  );
}

export function WorkerScreen({ worker: listed }: { worker: Worker }): ReactNode {
  const now = useNow(POLL_MS);
  const { data, error } = useLive(
    'workers.show',
    { integration: listed.integration, key: listed.key },
    { every: 2000 },
  );
  const worker = data ?? listed;
  useWorkerKeys(worker);
  const lines = (width: number): Line[] => [
    ...facts([...identity(worker), ...life(worker, now)], width),
    '',
    joined([
      error && toned('critical', error),
      data?.dump ? bold(`Thread dump of ${moment(data.dump.at, now)}`) : data && muted('No thread dump'),
      data?.dump_requested && muted('one has been asked for'),
    ]),
    ...(data?.dump ? paragraphs(data.dump.text, width) : []),
  ];
  return <TextScreen title={titleOf(worker)} lines={lines} />;
}
