import type { ReactNode } from 'react';
import type { Run, RunDetail } from '../../../contract/workflows/runs.ts';
import { useKeys, useNow, useSession, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import type { View, ViewProps } from '../../shell/view.ts';
import { bold, joined, muted } from '../../text/line.ts';
import { age } from '../../text/time.ts';
import { Lines, useSize } from '../../widgets/area.tsx';
import { type Column, useCursor } from '../../widgets/list.tsx';
import { Pane, Waiting } from '../../widgets/panes.tsx';
import { treeKeys } from '../../widgets/tree.tsx';
import { filterKeys, Listing, useRowFilter, widest } from '../row-filter.tsx';
import { afterApproval, graphRows, rowDrawer, rowsInSight } from './graph.ts';
import { runKeys, useRunKeys } from './run-keys.ts';
import { nodeKeys, RunScreen } from './run-screen.tsx';
import { startRun } from './start-run.ts';
import { LIVENESS, runStanding, standingWord, stepNote, took } from './wording.ts';

const keys = defineKeys('runs', 'Runs', {
  open: { keys: ['enter'], label: 'open', help: "Open the run's graph, with each payload and error", footer: 1 },
  start: { keys: ['s'], label: 'start', help: 'Start a workflow by hand', footer: 6, needs: 'receiver' },
});

const NEWEST = 200;
const EMPTY = [
  bold('No workflow has run yet.'),
  muted('`tocsin canvases init` writes one to start from, and `tocsin apply -f FILE` publishes it.'),
];

function columnsOf(rows: readonly Run[], width: number, now: number, me?: string): Column<Run>[] {
  // With less room a step's note would be cut short; the pane beneath has it.
  const roomy = width >= 90;
  return [
    {
      title: 'RUN',
      width: widest(rows, ({ number }) => String(number), 3, 9),
      align: 'right',
      cell: (run) => muted(String(run.number)),
    },
    { title: 'STATE', width: 11, cell: (run) => standingWord(runStanding(run)) },
    { title: 'WORKFLOW', width: widest(rows, ({ canvas }) => canvas, 8, 22), from: 90, cell: ({ canvas }) => canvas },
    {
      title: 'TITLE',
      width: width < 70 ? undefined : widest(rows, ({ title }) => title, 10, Math.floor(width * (roomy ? 0.25 : 0.4))),
      cell: ({ title }) => title,
    },
    { title: 'AGE', width: 4, align: 'right', from: 50, cell: (run) => muted(age(run.started_at, now)) },
    {
      title: 'AT',
      from: 70,
      cell: (run) => (run.at ? joined([run.at.name, roomy && stepNote(run.at, now, me)]) : muted(`took ${took(run)}`)),
    },
  ];
}

function Graph({ run, now, me }: { run: RunDetail; now: number; me?: string }): ReactNode {
  const { width, height } = useSize();
  const rows = graphRows(run);
  const drawn = rowDrawer(rows, width - 2, now, me);
  return <Lines lines={rowsInSight(rows, height, run.at?.node).map((row) => [' ', drawn(row)])} />;
}

function Runs({ subject }: ViewProps): ReactNode {
  const shell = useShell();
  const { width } = useSize();
  const [now, me] = [useNow(), useSession().me?.name];
  const live = useLive('runs.list', { limit: NEWEST }, LIVENESS);
  const filter = useRowFilter(subject);
  const rows = filter.apply(live.data, (run) => [run.number, runStanding(run), run.canvas, run.title, run.at?.name]);
  const cursor = useCursor(rows, ({ number }) => number);
  const one = cursor.selected;
  const shown = useLive('runs.show', one && { number: one.number }, {
    on: ({ subject: about }) => about === `run:${one?.number}`,
    every: one?.state === 'running' ? LIVENESS.every : undefined,
  }).data;
  useRunKeys(one, one?.at, afterApproval(shown, one?.at?.node));
  useKeys(keys, { open: one && (() => shell.open(<RunScreen number={one.number} />)), start: () => startRun(shell) });
  if (!live.data) return <Waiting on={live} />;
  const detail = one && (
    <Pane
      title={joined([bold(`Run ${one.number}`), one.canvas])}
      aside={muted(`version ${one.version} · by ${one.started_by}`)}
    >
      {shown && <Graph run={shown} now={now} me={me} />}
    </Pane>
  );
  return (
    <Listing
      {...{ cursor, filter, detail }}
      empty={EMPTY}
      columns={columnsOf(rows, width, now, me)}
      error={live.error}
    />
  );
}

export const runsView: View = {
  name: 'runs',
  title: 'Runs',
  about: "Workflows' runs, and the approvals that they wait for",
  tab: 7,
  aliases: ['workflows', 'approvals'],
  keys: [keys, runKeys, nodeKeys, filterKeys, treeKeys],
  component: Runs,
};
