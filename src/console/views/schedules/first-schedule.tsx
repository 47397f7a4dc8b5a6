import type { ReactNode } from 'react';
import { useKeys, useSession, useShell } from '../../shell/hooks.ts';
import { bold, type Line, muted, wrap } from '../../text/line.ts';
import { zoned } from '../../text/time.ts';
import { Lines, useSize } from '../../widgets/area.tsx';
import { setUpKeys } from '../set-up.tsx';
import { ownZone } from './wording.ts';

/** The empty view: a schedule that applies as it stands, with the reader in it. */
export function FirstSchedule(): ReactNode {
  const shell = useShell();
  const { me } = useSession();
  const { width, height } = useSize();
  const config = [
    'schedules:',
    '  - name: primary',
    `    timezone: ${ownZone()}`,
    '    layers:',
    `      - rotate: [${JSON.stringify(me?.name ?? 'ada')}]`,
    '        every: 1w',
    `        start: ${zoned(shell.session.now()).toISODate()}T00:00`,
  ];
  useKeys(setUpKeys, { copy: () => shell.copy(config.join('\n'), 'the config') });
  const prose = (line: Line): Line[] => wrap(line, width - 2);
  const steps = [...prose(muted('Put this in a file, and run tocsin apply -f FILE:')), ...config];
  const title = bold('No schedules yet.');
  const lines = steps.length + 3 <= height ? ['', title, '', ...steps] : [title, ...steps];
  return <Lines lines={lines.slice(0, height).map((line) => [' ', line])} />;
}
