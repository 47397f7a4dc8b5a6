import type { ReactNode } from 'react';
import type { Pulse } from '../../../contract/pulses.ts';
import { useKeys, useNow, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import type { Shell } from '../../shell/shell.ts';
import type { View, ViewProps } from '../../shell/view.ts';
import { figure } from '../../text/figure.ts';
import { bold, type Line, muted, toned } from '../../text/line.ts';
import { age } from '../../text/time.ts';
import { useSize } from '../../widgets/area.tsx';
import { type Column, useCursor } from '../../widgets/list.tsx';
import { confirm } from '../../widgets/menu.tsx';
import { Waiting } from '../../widgets/panes.tsx';
import { TextScreen } from '../../widgets/scroller.tsx';
import { filterKeys, Listing, useRowFilter, widest } from '../row-filter.tsx';
import { SetUp, setUpKeys } from '../set-up.tsx';
import { SplitPane } from '../split-pane.tsx';
import {
  historyChart,
  historyStrip,
  meter,
  origin,
  outageLines,
  overdueWords,
  pingLines,
  pulseFacts,
  STATUS_WORDS,
  titleOf,
} from './wording.ts';

const keys = defineKeys('pulses', 'Pulses', {
  open: { keys: ['enter'], label: 'open', help: 'Open: its pings with their output, and its outages', footer: 1 },
  alerts: {
    keys: ['a'],
    label: 'alerts',
    help: 'Go to its alert',
    footer: 2,
    otherwise: 'only a pulse that is down has an alert',
  },
  pause: { keys: ['p'], label: 'pause', help: 'Stop watching until it is next heard from', needs: 'editor', footer: 3 },
  copy: {
    keys: ['y'],
    label: 'copy address',
    help: 'Copy the address that pings it',
    footer: 4,
    otherwise: 'only a check or a heartbeat has an address',
  },
  forget: { keys: ['X'], label: 'forget', help: 'Forget all that is known of it', needs: 'editor', footer: 21 },
});

/** A ping is no event, so pulses are asked for as well. */
const LIVENESS = { on: ['pulse.', 'config.'], every: 5000 };

function columnsOf(rows: readonly Pulse[], width: number, now: number): Column<Pulse>[] {
  const history = width >= 156 ? 48 : width >= 120 ? 24 : 12;
  const gauge = width >= 100 ? 10 : width >= 50 ? 4 : 0;
  const cadence = ({ cadence }: Pulse): string =>
    width < 120
      ? cadence
          .replace(/^about every (\S+).*/, 'about $1')
          .replace(/^((\S+ ){5,6})\w{3}\S*$/, '$1')
          .trim()
      : cadence;
  const seen = ({ last_seen_at }: Pulse): Line => (last_seen_at ? age(last_seen_at, now) : toned('faint', '–'));
  return [
    { title: 'STATUS', width: 10, cell: ({ status }) => STATUS_WORDS[status] },
    {
      title: 'PULSE',
      cell: (row) => [
        row.name,
        muted(` ${row.kind === 'heartbeat' ? row.integration : width >= 100 ? origin(row) : ''}`),
      ],
    },
    { title: 'KIND', width: 9, from: 130, cell: ({ kind }) => muted(kind) },
    {
      title: 'CADENCE',
      width: widest(rows, cadence, 7, width < 120 ? 9 : 20),
      from: 66,
      cell: (row) => muted(cadence(row)),
    },
    { title: 'SEEN', width: 4, align: 'right', from: 46, cell: seen },
    {
      title: 'OVERDUE',
      width: gauge + 8,
      cell: (row) => [gauge > 0 && [meter(row, gauge), ' '], overdueWords(row, now)],
    },
    {
      title: 'HISTORY',
      width: width < 90 ? 10 : history,
      from: 78,
      cell: (row) => historyStrip(row, width < 90 ? 10 : history),
    },
  ];
}

function PulsePane({ pulse, now }: { pulse: Pulse; now: number }): ReactNode {
  const { data, error } = useLive('pulses.show', { name: pulse.id }, LIVENESS);
  const present = (width: number, height: number): Line[] => {
    const told = pulseFacts(pulse, data?.url, width, now);
    const rows = Math.min(8, height - told.length - 3);
    return rows >= 4 ? [...told, '', ...historyChart(pulse, width, rows, now)] : told;
  };
  const past = (_: number, height: number): Line[] => {
    if (!data) return [error && toned('critical', error)];
    const lines = [...outageLines(data, now).slice(0, Math.ceil(height / 4)), ...pingLines(data, now)];
    return lines.length > 0 ? lines : [muted('It is watched from its first ping.')];
  };
  return (
    <SplitPane
      title={titleOf(pulse)}
      aside={muted(`heard ${pulse.count === 1 ? 'once' : `${figure(pulse.count)} times`}`)}
      left={present}
      right={past}
    />
  );
}

function PulseScreen({ id }: { id: string }): ReactNode {
  const now = useNow(LIVENESS.every);
  const live = useLive('pulses.show', { name: id }, LIVENESS);
  const pulse = live.data;
  if (!pulse) return <Waiting on={live} />;
  const section = (title: string, rows: Line[]): Line[] => (rows.length > 0 ? ['', bold(title), ...rows] : []);
  const lines = (width: number): Line[] => [
    ...pulseFacts(pulse, pulse.url, width, now),
    ...section('Outages', outageLines(pulse, now)),
    ...section('Latest', pingLines(pulse, now, width)),
  ];
  return <TextScreen title={titleOf(pulse)} lines={lines} />;
}

const ENDINGS = {
  pause: ['Pause', 'Paused', 'Its alert ends, and it is not watched until it is next heard from.'],
  forget: ['Forget', 'Forgot', 'Its alert ends, and its history and learned cadence are dropped.'],
} as const;

async function unwatch(shell: Shell, verb: keyof typeof ENDINGS, { id, name }: Pulse): Promise<string | undefined> {
  const [asked, done, effect] = ENDINGS[verb];
  if (!(await confirm(shell, { title: `${asked} ${name}?`, lines: [effect], verb }))) return undefined;
  await shell.client.call(`pulses.${verb}`, { name: id });
  return `${done} ${name}`;
}

function alertFilter({ kind, name, integration }: Pulse): string {
  const label = kind === 'heartbeat' ? 'condition="heartbeat_missing"' : `${kind}=${JSON.stringify(name)}`;
  return `source:"${integration}" ${label}`;
}

function Pulses({ subject }: ViewProps): ReactNode {
  const shell = useShell();
  const { width } = useSize();
  const now = useNow(LIVENESS.every);
  const live = useLive('pulses.list', {}, LIVENESS);
  const filter = useRowFilter(subject);
  const rows = filter.apply(live.data, (row) => [
    row.name,
    row.status,
    row.kind,
    row.integration,
    row.service,
    row.environment,
  ]);
  const cursor = useCursor(rows, ({ id }) => id);
  const pulse = cursor.selected;
  async function copy({ id, name }: Pulse): Promise<string> {
    const { url } = await shell.client.call('pulses.show', { name: id });
    if (!url) throw new Error('The address holds a key, so it needs the editor role.');
    return shell.copy(url, `the address of ${name}`);
  }
  useKeys(keys, {
    open: pulse && (() => shell.open(<PulseScreen id={pulse.id} />)),
    alerts: pulse?.status === 'down' && (() => shell.show('alerts', alertFilter(pulse))),
    pause: pulse && {
      unavailable: pulse.status === 'paused' && `${pulse.name} is already paused`,
      run: () => unwatch(shell, 'pause', pulse).finally(live.refresh),
    },
    copy: pulse && pulse.kind !== 'event' && (() => copy(pulse)),
    forget: pulse && (() => unwatch(shell, 'forget', pulse).finally(live.refresh)),
  });
  if (!live.data) return <Waiting on={live} />;
  if (live.data.length === 0) {
    const about = 'A pulse is something that should keep happening: a payment, a backup. When it stops, tocsin alerts.';
    return <SetUp title="No pulses yet." about={about} senders={{ shop: 'heron', cron: 'healthchecks' }} />;
  }
  return (
    <Listing
      cursor={cursor}
      columns={columnsOf(rows, width, now)}
      filter={filter}
      error={live.error}
      empty={[]}
      detail={pulse && <PulsePane pulse={pulse} now={now} />}
    />
  );
}

export const pulsesView: View = {
  name: 'pulses',
  title: 'Pulses',
  about: 'Events, checks and heartbeats that must keep coming',
  tab: 5,
  aliases: ['checks'],
  keys: [keys, filterKeys, setUpKeys],
  component: Pulses,
};
