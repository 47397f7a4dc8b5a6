import { type ReactNode, useContext, useEffect, useLayoutEffect, useState } from 'react';
import { useKeys, useNow, useSession, useShell, useUpdates, VisibleContext } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import type { Shell } from '../../shell/shell.ts';
import { useSignal } from '../../shell/signal.ts';
import type { View, ViewProps } from '../../shell/view.ts';
import { figure } from '../../text/figure.ts';
import { bold, joined, type Line, muted, spread, toned } from '../../text/line.ts';
import { Area, Row, useSize } from '../../widgets/area.tsx';
import { List } from '../../widgets/list.tsx';
import { choose } from '../../widgets/menu.tsx';
import { Waiting, WithDetail } from '../../widgets/panes.tsx';
import { treeKeys } from '../../widgets/tree.tsx';
import { groupActions } from './actions.ts';
import { groupColumns } from './columns.ts';
import { DetailPane } from './detail-pane.tsx';
import { toggled } from './filter.ts';
import { chooseOrder, savedFilters, typeFilter } from './filter-sheets.ts';
import { groupKeys, useGroupKeys } from './group-keys.ts';
import { GroupScreen, groupScreenKeys } from './group-screen.tsx';
import { AlertList } from './list.ts';
import { pageDirectly } from './paging-actions.ts';
import { Quiet, quietKeys } from './quiet.tsx';
import { tickFor } from './wording.ts';

const keys = defineKeys('alerts', 'Alerts list', {
  open: { keys: ['enter'], label: 'open', help: 'Open: timeline, alerts and payload', footer: 9 },
  mark: { keys: ['space'], label: 'mark', help: 'Mark or unmark; actions then apply to the marks', footer: 8 },
  markRange: { keys: ['v', 'ctrl+space'], label: 'mark range', help: 'Mark from the nearest mark to here' },
  markAll: { keys: ['*'], label: 'mark all', help: 'Mark all that the filter finds' },
  filter: { keys: ['/'], label: 'filter', help: 'Filter by words, labels, state and more', footer: 4.5 },
  saved: { keys: ['f'], label: 'saved filters', help: 'Choose or save a filter' },
  mine: { keys: ['m'], label: 'mine', help: 'Only what paged you, or you hold', footer: 30 },
  history: { keys: ['h'], label: 'history', help: 'Include resolved alert groups', footer: 31 },
  sort: { keys: ['S'], label: 'sort', help: 'Change the order' },
  clear: { keys: ['esc'], label: 'clear', help: 'Clear the marks, then the filter', footer: 4.2 },
  page: {
    keys: ['p'],
    label: 'page',
    help: 'Page a person, a team or whoever is on call',
    needs: 'receiver',
    footer: 11,
  },
  test: { keys: ['t'], label: 'test alert', help: 'Send a test alert', needs: 'editor', footer: 32 },
});

/** How long the selected row holds still after a change, to be seen and perhaps undone. */
const LINGER_MS = 2000;

async function sendTest(shell: Shell): Promise<string | undefined> {
  const integrations = await shell.wait(shell.client.call('integrations.list', {}));
  const choices = integrations.map(({ name, chain }) => ({
    label: name,
    hint: chain ? `pages ${chain}` : '',
    value: name,
  }));
  // Before the first alert there is nobody to wake by mistake, and one key should do.
  const ask = choices.length > 1 && integrations.some(({ last_alert_at }) => last_alert_at);
  const name = ask ? await choose(shell, { title: 'Send a test alert through', choices }) : undefined;
  if (ask && !name) return undefined;
  const sent = await shell.client.call('integrations.ping', { name });
  return `Sent test alert #${sent.number} through ${sent.integration}`;
}

/** What narrows or reorders the list, so that a filter left on is never taken for a quiet night. */
function scopeLine({ filter, marks, window }: AlertList, sort: string, width: number): Line {
  if (!filter && marks.size === 0 && sort === 'urgency' && !window.error) return undefined;
  const found = filter && muted(`${figure(window.rows.length)}${window.whole ? '' : '+'} found`);
  const state = [
    marks.size > 0 && bold(`${figure(marks.size)} marked`, 'accent'),
    sort !== 'urgency' && muted(`${sort} first`),
  ];
  const left = window.error ? toned('critical', window.error) : filter && toned('accent', `/ ${filter}`);
  return spread([' ', left], joined([...state, found]), width - 1);
}

function Alerts({ subject }: ViewProps): ReactNode {
  const shell = useShell();
  const { down } = useSession();
  const { width, height } = useSize();
  const visible = useContext(VisibleContext);
  const [list] = useState(() => new AlertList(shell));
  const { window, changes, details, marks } = useSignal(list);
  const { index, selected, unsettled } = window;
  const now = useNow(tickFor(window.rows.slice(Math.max(0, index - height), index + height), shell.session.now()));
  const open = (number: number): void => shell.open(<GroupScreen number={number} changes={changes} />);

  useUpdates((update) => list.receive(update));
  useLayoutEffect(() => {
    const number = Number(/^#?(\d+)$/.exec(subject?.text ?? '')?.[1]);
    const at = window.rows.findIndex((group) => group.number === number);
    if (at >= 0) list.select(at);
    else changes.moveOn();
    // `142` opens the group. `#142` only selects it, if it is in the list.
    if (number && (at < 0 || !subject?.text.startsWith('#')))
      shell.open(<GroupScreen number={number} changes={changes} />);
    if (number ? window.loaded : !subject && window.loaded) return;
    // The list is asked for only once the stream is up, so that no change falls between the two.
    const text = number ? list.filter : (subject?.text ?? '');
    void shell.attempt(() => shell.wait(shell.session.connected.then(() => list.setFilter(text))));
  }, [shell, list, window, changes, subject]);

  const [above, below] = [window.rows[index - 1]?.number, window.rows[index + 1]?.number];
  const number = selected?.number;
  useEffect(() => {
    details.want(visible ? [number, below, above].filter((each) => each !== undefined) : []);
    return () => details.want([]);
  }, [details, visible, number, above, below]);

  // In a long list, a row that only changed rank stays until the selection leaves it: following it would lose the place.
  const settles = unsettled === 'gone' || (unsettled === 'moved' && window.whole && window.rows.length < height / 2);
  useEffect(() => {
    const timer = settles && number ? setTimeout(() => window.settle(), LINGER_MS) : undefined;
    return () => clearTimeout(timer);
  }, [window, settles, number]);

  const quiet = window.rows.length === 0 && !list.filter;
  useGroupKeys(changes, {
    group: selected,
    marked: [...marks.values()],
    guard: () => list.guard(),
    onMarksUsed: () => list.unmark(),
  });
  useKeys(keys, {
    open: selected && (() => open(selected.number)),
    mark: selected && (() => list.mark([selected], !marks.has(selected.number))),
    markRange: selected && (() => list.markRange()),
    markAll: selected && (() => list.markAll()),
    filter: () => typeFilter(shell, list),
    saved: () => savedFilters(shell, list),
    mine: () => list.setFilter(toggled(list.filter, 'mine')),
    history: () => list.setFilter(toggled(list.filter, 'state:all')),
    sort: () => chooseOrder(shell, list),
    clear: marks.size > 0 ? () => list.unmark() : list.filter !== '' && (() => list.setFilter('')),
    page: () => pageDirectly(shell),
    test: () => sendTest(shell),
  });

  if (!window.loaded) return <Waiting on={{ error: window.error ?? down?.reason.message }} />;
  const testKey = shell.forbids('editor') ? undefined : shell.keymap.keyOf(keys, 'test');
  if (quiet) return <Quiet testKey={testKey} />;
  const rows = window.rows.map((group) => changes.shown(group));
  const scope = scopeLine(list, shell.preferences.values.sort, width);
  const group = rows[index];
  return (
    <WithDetail detail={group && <DetailPane group={group} details={details} now={now} />}>
      <Scoped scope={scope}>
        <List
          cursor={{ rows, index, selected: group, idOf: ({ number }) => number, select: (to) => list.select(to) }}
          columns={groupColumns({ width, rows, now })}
          marked={({ number }) => marks.has(number)}
          empty={[muted('Nothing matches this filter.'), muted(`${shell.keymap.keyOf(keys, 'clear')} clears it`)]}
        />
      </Scoped>
    </WithDetail>
  );
}

/** Beneath the rows, so that marking one does not move them. */
function Scoped({ scope, children }: { scope: Line; children: ReactNode }): ReactNode {
  const { height } = useSize();
  return (
    <>
      <Area height={scope ? height - 1 : height}>{children}</Area>
      {scope && <Row line={scope} ground="raised" />}
    </>
  );
}

export const alertsView: View = {
  name: 'alerts',
  title: 'Alerts',
  about: 'What is burning, and what happens next',
  tab: 1,
  aliases: ['groups'],
  keys: [
    groupKeys,
    keys,
    groupScreenKeys,
    treeKeys,
    quietKeys,
    ...groupActions.flatMap((action) => action.screenKeys ?? []),
  ],
  component: Alerts,
};
