import type { ReactNode } from 'react';
import { DAY } from '../../contract/duration.ts';
import type { IntegrationSummary } from '../../contract/integrations.ts';
import { counted } from '../../contract/text.ts';
import { useKeys, useNow, useShell } from '../shell/hooks.ts';
import { defineKeys } from '../shell/keys.ts';
import { useLive } from '../shell/live.ts';
import type { View, ViewProps } from '../shell/view.ts';
import { bold, joined, type Line, muted, toned } from '../text/line.ts';
import { age, moment } from '../text/time.ts';
import { Lines, useSize } from '../widgets/area.tsx';
import { type Column, useCursor } from '../widgets/list.tsx';
import { confirm } from '../widgets/menu.tsx';
import { facts, Pane, Waiting } from '../widgets/panes.tsx';
import { filterKeys, Listing, useRowFilter, widest } from './row-filter.tsx';

const keys = defineKeys('integrations', 'Integrations', {
  alerts: { keys: ['enter'], label: 'alerts', help: 'Go to its alert groups', footer: 1 },
  copy: { keys: ['y'], label: 'copy address', help: 'Copy its address', footer: 2 },
  example: { keys: ['Y'], label: 'copy curl', help: 'Copy a line that sends to it', footer: 3 },
  test: { keys: ['t'], label: 'test alert', help: 'Send a test alert through it', needs: 'editor', footer: 4 },
  rotate: { keys: ['R'], label: 'new key', help: 'Replace its key', needs: 'admin', footer: 21 },
});

function pagesWords({ chain, routes }: IntegrationSummary): Line {
  if (routes === 0) return chain ?? toned('warning', 'pages nobody');
  return [muted(`${counted(routes, 'route')}, else `), chain ?? toned('warning', 'nobody')];
}

function columnsOf(rows: readonly IntegrationSummary[], width: number, now: number): Column<IntegrationSummary>[] {
  const refusal = ({ last_error }: IntegrationSummary): Line => {
    if (!last_error) return undefined;
    const recent = now - Date.parse(last_error.at) < DAY;
    return toned(
      recent ? 'warning' : 'muted',
      `! ${age(last_error.at, now)} ago${width >= 110 ? `: ${last_error.text}` : ''}`,
    );
  };
  const heard = ({ last_alert_at }: IntegrationSummary): Line =>
    last_alert_at ? `${age(last_alert_at, now)} ago` : muted('never');
  const wide = width >= 110;
  return [
    {
      title: 'NAME',
      width: width < 76 ? undefined : widest(rows, ({ name }) => name, 8, wide ? 30 : 14),
      cell: ({ name }) => name,
    },
    { title: 'TYPE', width: widest(rows, ({ type }) => type, 4, 18), from: 56, cell: ({ type }) => muted(type) },
    { title: 'CHAIN', width: wide ? 30 : undefined, from: 76, cell: pagesWords },
    { title: 'LAST ALERT', width: 10, cell: heard },
    { title: 'REFUSED', width: wide ? undefined : 9, cell: refusal },
  ];
}

function Integrations({ subject }: ViewProps): ReactNode {
  const shell = useShell();
  const { width } = useSize();
  const now = useNow();
  const live = useLive('integrations.list', {}, { on: ['config.', 'group.opened'], every: 10_000 });
  const filter = useRowFilter(subject);
  const rows = filter.apply(live.data, ({ name, type, chain }) => [name, type, chain]);
  const cursor = useCursor(rows, ({ name }) => name);
  const one = cursor.selected;
  const { name = '', url, example, last_error, last_alert_at } = one ?? {};
  const hidden = !url && 'it holds the key, so it needs the editor role';
  useKeys(keys, {
    alerts: one && (() => shell.show('alerts', `source:"${name}" state:all`)),
    copy: one && { unavailable: hidden, run: () => shell.copy(url ?? '', `the address of ${name}`) },
    example: one && { unavailable: hidden, run: () => shell.copy(example ?? '', 'the curl line') },
    test:
      one &&
      (async () => {
        const lines = ['It takes the real routes, and pages whoever they reach.'];
        if (!(await confirm(shell, { title: `Send a test alert through ${name}?`, lines, verb: 'send' }))) return;
        return `Sent test alert #${(await shell.client.call('integrations.ping', { name })).number} through ${name}`;
      }),
    rotate:
      one &&
      (async () => {
        const lines = ['The old key stops working at once. Its senders are refused until they have the new one.'];
        if (!(await confirm(shell, { title: `Replace the key of ${name}?`, lines, verb: 'replace' }))) return;
        await shell.client.call('integrations.rotate', { name });
        return `${name} has a new key; give its senders the new address`;
      }),
  });
  if (!live.data) return <Waiting on={live} />;
  const told = facts(
    [
      ['address', url ? toned('accent', url) : muted('shown to editors, since it holds the key')],
      ['key', one?.key && !url?.includes(one.key) && one.key],
      ['refused', last_error && [toned('warning', last_error.text), muted(` (${moment(last_error.at, now)})`)]],
      ['chain', one && pagesWords(one)],
      ['last alert', last_alert_at ? moment(last_alert_at, now) : muted('never')],
      ['try it', example && muted(example)],
    ],
    width - 2,
  );
  const detail = one && (
    <Pane title={joined([bold(name), muted(one.type)])}>
      <Lines lines={told.map((line) => [' ', line])} />
    </Pane>
  );
  const empty = [
    bold('No integrations yet.'),
    muted('An integration is an address for a sender. Add one with: tocsin apply -f FILE'),
  ];
  return <Listing {...{ cursor, filter, detail, empty }} columns={columnsOf(rows, width, now)} error={live.error} />;
}

export const integrationsView: View = {
  name: 'integrations',
  title: 'Integrations',
  about: 'Where senders post, and what was refused',
  aliases: ['sources'],
  keys: [keys, filterKeys],
  component: Integrations,
};
