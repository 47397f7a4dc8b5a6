import { type ReactNode, useMemo } from 'react';
import type { ActionRun } from '../../../contract/actions/index.ts';
import { counted, plainLine } from '../../../contract/text.ts';
import { useHeaderItem, useKeys, useNow, useSession, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import type { View, ViewProps } from '../../shell/view.ts';
import { muted, toned } from '../../text/line.ts';
import { age } from '../../text/time.ts';
import { type Column, useCursor } from '../../widgets/list.tsx';
import { choose } from '../../widgets/menu.tsx';
import { Waiting } from '../../widgets/panes.tsx';
import { filterKeys, Listing, useRowFilter, widest } from '../row-filter.tsx';
import { launch } from './launch.tsx';
import { RunScreen, runKeys } from './run-screen.tsx';
import { placeName, stateLine } from './wording.ts';

const keys = defineKeys('actions', 'Actions', {
  open: { keys: ['enter'], label: 'open', help: 'Show this run and its output', footer: 1 },
  run: { keys: ['x'], label: 'action', help: 'Run a standalone action', needs: 'receiver', footer: 2 },
});

const DEFINED = { on: ['action.defined'] };

function Actions({ subject }: ViewProps): ReactNode {
  const shell = useShell();
  const now = useNow();
  const live = useLive('actions.runs', { limit: 200 }, { on: ['action.'], every: 5000 });
  const standalone = useLive('actions.list', {}, DEFINED).data?.filter(({ offered }) => offered === 'standalone') ?? [];
  const filter = useRowFilter(subject);
  const rows = filter.apply(live.data, (run) => [
    run.name,
    run.slug,
    run.state,
    run.started_by,
    placeName(run),
    run.error,
  ]);
  const cursor = useCursor(rows, ({ number }) => String(number));
  const { selected } = cursor;
  useKeys(keys, {
    open: selected && (() => shell.open(<RunScreen number={selected.number} />)),
    run: {
      unavailable: standalone.length === 0 && 'there is no standalone action',
      async run() {
        const choices = standalone.map((value) => ({ label: value.name, hint: plainLine(value.description), value }));
        const action = await choose(shell, { title: 'Run an action', choices });
        if (action) await launch(shell, action);
      },
    },
  });
  if (!live.data) return <Waiting on={live} />;
  const columns: Column<ActionRun>[] = [
    { title: 'RUN', width: widest(rows, ({ number }) => String(number), 4, 9), cell: ({ number }) => String(number) },
    { title: 'STATE', width: 16, cell: stateLine },
    { title: 'ACTION', cell: ({ name }) => name },
    { title: 'ON', width: 8, from: 56, cell: placeName },
    { title: 'BY', width: 12, from: 70, cell: ({ started_by }) => muted(started_by) },
    { title: 'AGE', width: 4, from: 48, cell: ({ created_at }) => muted(age(created_at, now)) },
    { title: 'ERROR', from: 100, cell: ({ error }) => muted(error ?? '') },
  ];
  const empty = [muted('No action has run.'), muted('An admin defines them with `tocsin apply -f actions.yml`.')];
  return <Listing {...{ cursor, columns, filter, empty }} error={live.error} />;
}

/** Puts each standalone action in the palette, and says in the header when a run waits for someone's approval. */
export function ActionsItem(): null {
  const shell = useShell();
  const me = useSession().me?.name;
  const all = useLive('actions.list', {}, DEFINED).data;
  const standalone = useMemo(() => all?.filter(({ offered }) => offered === 'standalone') ?? [], [all]);
  const set = useMemo(() => {
    const entries = standalone.map(({ slug, name, description }) => {
      return [
        slug,
        { keys: [], label: `run ${name}`, help: plainLine(description) || `Run ${name}`, needs: 'receiver' },
      ];
    });
    return defineKeys<string>('standalone', 'Standalone actions', Object.fromEntries(entries));
  }, [standalone]);
  useKeys(set, Object.fromEntries(standalone.map((action) => [action.slug, () => launch(shell, action)])));

  const asking = all?.some(({ needs_approval }) => needs_approval)
    ? { state: 'awaiting_approval' as const }
    : undefined;
  const runs = useLive('actions.runs', asking, { on: ['action.'] }).data ?? [];
  const waiting = runs.filter(({ started_by }) => started_by !== me).length;
  useHeaderItem(
    'actions',
    waiting > 0 && {
      line: [toned('warning', `${counted(waiting, 'action')} to approve`), muted(' :actions')],
      short: toned('warning', `${waiting} to approve`),
    },
  );
  return null;
}

export const actionsView: View = {
  name: 'actions',
  title: 'Actions',
  about: 'Runs of runbook actions, and their output',
  keys: [keys, runKeys, filterKeys],
  component: Actions,
};
