import { type ReactNode, useState } from 'react';
import type { Delivery, DestinationHealth } from '../../contract/deliveries.ts';
import { counted } from '../../contract/text.ts';
import { useKeys, useNow, useShell } from '../shell/hooks.ts';
import { defineKeys } from '../shell/keys.ts';
import { useLive } from '../shell/live.ts';
import type { View, ViewProps } from '../shell/view.ts';
import { bold, fit, joined, type Line, muted, textOf, toned } from '../text/line.ts';
import { age, moment } from '../text/time.ts';
import { type Column, useCursor } from '../widgets/list.tsx';
import { facts, Waiting } from '../widgets/panes.tsx';
import { filterKeys, Listing, useRowFilter, widest } from './row-filter.tsx';
import { SplitPane } from './split-pane.tsx';
import { sendTestMessage } from './test-message.ts';

const keys = defineKeys('deliveries', 'Deliveries', {
  open: {
    keys: ['enter'],
    label: 'open group',
    help: 'Open the alert group that it was about',
    footer: 1,
    otherwise: 'it needs a message about an alert group',
  },
  failed: { keys: ['f'], label: 'failed only', help: 'Only those that failed, or all again', footer: 2 },
  test: { keys: ['t'], label: 'test', help: 'Send a test message the same way', needs: 'editor', footer: 3 },
});

const NEWEST = 500;
const LIVENESS = { on: ['delivery.', 'config.'], every: 10_000 };

function statusWord({ status, attempts, error }: Delivery): Line {
  if (status === 'queued') return attempts > 0 && error ? toned('warning', '◐ retrying') : muted('○ queued');
  return { delivered: toned('ok', '✓ sent'), failed: bold('✗ failed', 'critical'), dropped: muted('· dropped') }[
    status
  ];
}

const addressee = ({ person, channel, destination }: Delivery): string =>
  person ? `${person} by ${channel}` : destination;

function columnsOf(rows: readonly Delivery[], now: number): Column<Delivery>[] {
  return [
    { title: 'STATUS', width: 10, cell: statusWord },
    { title: 'AGE', width: 4, align: 'right', cell: (row) => muted(age(row.created_at, now)) },
    { title: 'GROUP', width: 6, align: 'right', cell: ({ group }) => group !== null && muted(`#${group}`) },
    { title: 'TO', width: widest(rows, addressee, 8, 24), cell: addressee },
    { title: 'NEWS', width: 12, from: 60, cell: ({ news }) => toned(news === 'firing' ? 'text' : 'muted', news) },
    {
      title: 'THROUGH',
      width: widest(rows, (row) => row.destination, 7, 20),
      from: 110,
      cell: (row) => muted(row.destination),
    },
    { title: 'TRIES', width: 5, align: 'right', from: 100, cell: ({ attempts }) => muted(String(attempts)) },
    { title: 'ERROR', from: 76, cell: ({ error, status }) => status !== 'delivered' && error },
  ];
}

function healthLines(destinations: readonly DestinationHealth[], now: number): Line[] {
  const names = widest(destinations, ({ destination }) => destination, 4, 20) + 2;
  return destinations
    .toSorted((a, b) => b.failures - a.failures)
    .map(({ destination, type, failing_since, failures }) =>
      failing_since
        ? [
            bold('✗ ', 'critical'),
            fit(destination, names),
            toned('critical', `failing for ${age(failing_since, now)}, ${counted(failures, 'try', 'tries')}`),
          ]
        : [toned('ok', '✓ '), fit(destination, names), muted(type)],
    );
}

function Deliveries({ subject }: ViewProps): ReactNode {
  const shell = useShell();
  const now = useNow();
  const [failedOnly, setFailedOnly] = useState(false);
  const live = useLive('deliveries.list', { limit: NEWEST, status: failedOnly ? 'failed' : undefined }, LIVENESS);
  const health = useLive('deliveries.health', {}, LIVENESS);
  const filter = useRowFilter(subject);
  const rows = filter.apply(live.data, (row) => [
    textOf(statusWord(row)),
    `#${row.group}`,
    addressee(row),
    row.destination,
    row.news,
    row.error,
  ]);
  const cursor = useCursor(rows, ({ id }) => id);
  const one = cursor.selected;
  useKeys(keys, {
    open: one?.group != null && (() => shell.show('alerts', String(one.group))),
    failed() {
      setFailedOnly(!failedOnly);
      return failedOnly ? 'Showing every delivery' : 'Showing only those that failed';
    },
    test: one && (() => sendTestMessage(shell, one.person ? { user: one.person } : { destination: one.destination })),
  });
  if (!live.data) return <Waiting on={live} />;
  const detail = one && (
    <SplitPane
      title={joined([bold(addressee(one)), statusWord(one)])}
      aside={muted(failedOnly ? 'failed only' : 'destinations')}
      left={(width) =>
        facts(
          [
            ['error', one.error && toned(one.status === 'failed' ? 'critical' : 'warning', one.error)],
            ['news', [one.group !== null && `#${one.group} `, one.news]],
            ['through', one.destination],
            ['queued', moment(one.created_at, now)],
            ['tried', one.attempts > 0 && `${counted(one.attempts, 'time')}, last at ${moment(one.updated_at, now)}`],
          ],
          width,
        )
      }
      right={() => healthLines(health.data ?? [], now)}
    />
  );
  const empty = failedOnly
    ? [toned('ok', '✓ No delivery has failed.')]
    : [
        bold('Nothing has been sent yet.'),
        muted('Each message to a phone, a chat or a webhook is listed here, with how it went.'),
      ];
  return <Listing {...{ cursor, filter, detail, empty }} columns={columnsOf(rows, now)} error={live.error} />;
}

export const deliveriesView: View = {
  name: 'deliveries',
  title: 'Deliveries',
  about: 'Every message sent, and each destination that is failing',
  aliases: ['destinations'],
  keys: [keys, filterKeys],
  component: Deliveries,
};
