import { type ReactNode, useEffect, useState } from 'react';
import { shortId } from '../../../contract/mutes.ts';
import type { Mode, Silence } from '../../../contract/silences.ts';
import { counted } from '../../../contract/text.ts';
import { useKeys, useNow, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import type { View, ViewProps } from '../../shell/view.ts';
import { bold, type Line, muted, toned } from '../../text/line.ts';
import { fineCountdown, moment } from '../../text/time.ts';
import { Lines, useSize } from '../../widgets/area.tsx';
import { type Column, useCursor } from '../../widgets/list.tsx';
import { facts, Pane, Waiting } from '../../widgets/panes.tsx';
import { filterKeys, Listing, useRowFilter } from '../row-filter.tsx';
import { expire, extend, startMode, stopMode } from './actions.ts';
import { askForSilence, reachLines } from './silence-form.tsx';

const keys = defineKeys('silences', 'Silences', {
  add: { keys: ['n'], label: 'new', help: 'Add a silence', footer: 1, needs: 'receiver' },
  end: { keys: ['x'], label: 'end', help: 'Expire a silence, or stop a mode', footer: 2, needs: 'receiver' },
  extend: { keys: ['e'], label: 'extend', help: 'Move its end', footer: 3, needs: 'receiver' },
  copy: { keys: ['c'], label: 'new like it', help: 'Add a silence with these matchers', footer: 4, needs: 'receiver' },
  mode: {
    keys: ['m'],
    label: 'maintenance',
    help: 'Put an integration in maintenance or debug mode',
    footer: 5,
    needs: 'editor',
  },
  history: { keys: ['h'], label: 'expired', help: 'Include expired silences', footer: 6 },
});

/** Modes are listed with the silences, so that one screen shows all that people have set to keep tocsin quiet. */
type Entry = Silence | Mode;

const isMode = (entry: Entry): entry is Mode => 'mode' in entry;

function stateOf(entry: Entry): Line {
  if (isMode(entry)) return toned('warning', entry.mode);
  return toned(({ active: 'warning', pending: 'info', expired: 'muted' } as const)[entry.state], entry.state);
}

function nextOf(entry: Entry, now: number): Line {
  if (isMode(entry)) return `ends ${fineCountdown(entry.ends_at, now)}`;
  if (entry.state === 'pending') return `starts ${fineCountdown(entry.from, now)}`;
  if (!entry.until) return 'has no end';
  return entry.state === 'active' ? `ends ${fineCountdown(entry.until, now)}` : muted(moment(entry.until, now));
}

const columnsAt = (now: number): Column<Entry>[] => [
  { title: 'ID', width: 8, from: 70, cell: (entry) => !isMode(entry) && muted(shortId(entry.id)) },
  { title: 'STATE', width: 11, cell: stateOf },
  { title: 'MATCHERS', cell: (entry) => (isMode(entry) ? muted(`new groups of ${entry.integration}`) : entry.match) },
  { title: 'ON', width: 12, from: 100, cell: ({ integration }) => integration ?? muted('all') },
  {
    title: 'MUTES',
    width: 5,
    align: 'right',
    from: 60,
    cell: (entry) => !isMode(entry) && String(entry.groups.length),
  },
  { title: 'BY', width: 10, from: 90, cell: (entry) => (isMode(entry) ? entry.started_by : entry.created_by) },
  { title: 'NEXT', width: 17, cell: (entry) => nextOf(entry, now) },
];

function SilenceDetail({ silence, now }: { silence: Silence; now: number }): ReactNode {
  const { width, height } = useSize();
  const { match, integration, from, until, windows, timezone, ends_at, created_by, comment } = silence;
  const reach = useLive('silences.preview', { match, integration: integration ?? undefined }, { on: ['group.'] });
  const last = ends_at ? `until ${moment(ends_at, now)}` : 'with no end';
  const lines = facts(
    [
      ['matchers', [match, muted(` on ${integration ?? 'every integration'}`)]],
      ['when', `${moment(from, now)} to ${until ? moment(until, now) : 'no end'}`],
      ['recurs', windows && `${windows.join(', ')} (${timezone}), ${last}`],
      ['by', [created_by, comment && `: ${comment}`]],
    ],
    width - 2,
  );
  return <Lines lines={[...lines, ...reachLines(reach, height)].slice(0, height).map((line) => [' ', line])} />;
}

function ModeDetail({ mode, now }: { mode: Mode; now: number }): ReactNode {
  const { width, height } = useSize();
  const lines = facts(
    [
      ['new groups', mode.group ? `are attached to #${mode.group}` : 'show as firing, and page nobody'],
      ['when', `${moment(mode.started_at, now)} to ${moment(mode.ends_at, now)}; what still fires then pages`],
      ['by', [mode.started_by, mode.comment && `: ${mode.comment}`]],
    ],
    width - 2,
  );
  return <Lines lines={lines.slice(0, height).map((line) => [' ', line])} />;
}

function wordsOf(entry: Entry): unknown[] {
  const own = isMode(entry)
    ? [entry.mode, entry.started_by]
    : [shortId(entry.id), entry.state, entry.match, entry.created_by];
  return [...own, entry.integration, entry.comment];
}

function Silences({ subject }: ViewProps): ReactNode {
  const shell = useShell();
  const now = useNow(1000);
  const [all, setAll] = useState(false);
  const silences = useLive('silences.list', { all }, { on: ['silence.', 'group.', 'config.'], keep: true });
  const modes = useLive('maintenance.list', {}, { on: ['maintenance.', 'config.'] });
  const filter = useRowFilter(subject);
  const entries = silences.data && filter.apply<Entry>([...(modes.data ?? []), ...silences.data], wordsOf);
  const cursor = useCursor<Entry>(entries, (entry) => (isMode(entry) ? `mode ${entry.integration}` : entry.id));
  // So that `x` straight after `n` ends the new silence, and not whichever was selected before.
  const [fresh, added] = useState<string>();
  const freshAt = entries?.findIndex((each) => !isMode(each) && each.id === fresh) ?? -1;
  useEffect(() => {
    if (freshAt < 0) return;
    cursor.select(freshAt);
    added(undefined);
  });
  const entry = cursor.selected;
  const silence = entry && !isMode(entry) ? entry : undefined;
  const unavailable = silence?.state === 'expired' && `silence ${shortId(silence.id)} has expired`;
  useKeys(keys, {
    add: () => askForSilence(shell, { title: 'New silence', added }),
    end: entry && { unavailable, run: () => (isMode(entry) ? stopMode(shell, entry) : expire(shell, entry)) },
    extend: entry && { unavailable, run: () => (isMode(entry) ? startMode(shell, entry) : extend(shell, entry)) },
    copy:
      silence && (() => askForSilence(shell, { title: `New silence like ${shortId(silence.id)}`, ...silence, added })),
    mode: () => startMode(shell),
    history: () => setAll(!all),
  });
  if (!entries) return <Waiting on={silences} />;
  const detail =
    entry &&
    (isMode(entry) ? (
      <Pane title={bold(`${entry.integration} in ${entry.mode} mode`)}>
        <ModeDetail mode={entry} now={now} />
      </Pane>
    ) : (
      <Pane
        title={bold(`Silence ${shortId(entry.id)}`)}
        aside={muted(`mutes ${counted(entry.groups.length, 'group')}`)}
      >
        <SilenceDetail silence={entry} now={now} />
      </Pane>
    ));
  const empty = ['Nothing is silenced by matcher', muted('A silence mutes every alert whose labels match, for a time')];
  const error = silences.error ?? modes.error;
  return (
    <Listing cursor={cursor} columns={columnsAt(now)} filter={filter} error={error} empty={empty} detail={detail} />
  );
}

export const silencesView: View = {
  name: 'silences',
  title: 'Silences',
  about: 'Silences by matcher, and integrations in maintenance',
  aliases: ['maintenance'],
  keys: [keys, filterKeys],
  component: Silences,
};
