import type { ReactNode } from 'react';
import type { IntegrationSummary } from '../../../contract/integrations.ts';
import { useKeys, useNow, useSession, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import { bold, type Line, muted, toned, wrap } from '../../text/line.ts';
import { age } from '../../text/time.ts';
import { Area, Lines, useSize } from '../../widgets/area.tsx';
import { Empty, Waiting } from '../../widgets/panes.tsx';
import { Table } from '../../widgets/table.tsx';
import { breakCommand } from './shell-line.ts';

export const quietKeys = defineKeys('welcome', 'Before the first alert', {
  copy: { keys: ['y'], label: 'copy curl', help: 'Copy the line that sends an alert', footer: 2 },
});

function Welcome({ integration, testKey }: { integration?: IntegrationSummary; testKey?: string }): ReactNode {
  const shell = useShell();
  const { width, height } = useSize();
  const { url, example } = integration ?? {};
  useKeys(quietKeys, { copy: example ? () => shell.copy(example, 'the curl line') : undefined });
  const prose = (line: Line): Line[] => wrap(line, width - 2).map((row) => [' ', row]);
  const sections: Line[][] = [
    prose([bold('No alerts yet.'), testKey && [' Press ', bold(testKey, 'accent'), ' to send a test alert.']]),
    url ? [...prose(muted(`Senders post to ${integration?.name} at`)), ...prose(toned('accent', url))] : [],
    // With no margin, so that rows selected with the mouse paste as one command.
    example
      ? [
          ...prose(muted('Or paste this into a shell:')),
          ...breakCommand(example, width - 1).map((row, at) => (at ? row : ` ${row}`)),
        ]
      : [],
    [
      ...prose(muted('To page a phone and add people: tocsin init')),
      // Someone new on a team's host lands here, on an empty daemon of their own, and must not take it for the team's.
      ...prose(muted("To join a team's daemon instead: tocsin login URL")),
    ],
  ];
  const airy = sections.flat().length + sections.length <= height;
  return <Lines lines={sections.flatMap((rows) => (airy && rows.length > 0 ? ['', ...rows] : rows))} />;
}

/** No open groups. Whether that is good news depends on the senders, so it shows when each was last heard. */
export function Quiet({ testKey }: { testKey?: string }): ReactNode {
  const live = useLive('integrations.list', {}, { on: ['config.', 'group.resolved'], every: 60_000 });
  const { status } = useSession();
  const { height } = useSize();
  const now = useNow(60_000);
  if (status === 'down') return <Empty lines={[muted('Nothing was open when the daemon last answered.')]} />;
  if (!live.data) return <Waiting on={live} />;
  if (live.data.every(({ last_alert_at }) => !last_alert_at)) {
    return <Welcome integration={live.data.find(({ example }) => example) ?? live.data[0]} testKey={testKey} />;
  }

  const rows = live.data
    .toSorted((a, b) => (b.last_alert_at ?? '').localeCompare(a.last_alert_at ?? ''))
    .slice(0, Math.max(0, Math.min(10, height - 7)))
    .map(({ name, last_alert_at, chain }) => [
      name,
      muted(last_alert_at ? `${age(last_alert_at, now)} ago` : 'never'),
      muted(chain ?? ''),
    ]);
  const table = rows.length > 0 ? rows.length + 1 : 0;
  const above = Math.max(0, Math.floor((height - table - 3) * 0.4));
  return (
    <>
      <Area height={above} />
      <Area height={3}>
        <Empty lines={[bold('✓ All quiet', 'ok'), muted('No alert group is open.')]} />
      </Area>
      {table > 0 && (
        <Area height={table}>
          <Table centred titles={['SOURCE', 'LAST ALERT', 'CHAIN']} rows={rows} />
        </Area>
      )}
    </>
  );
}
