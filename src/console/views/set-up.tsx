import type { ReactNode } from 'react';
import { useKeys, useShell } from '../shell/hooks.ts';
import { defineKeys } from '../shell/keys.ts';
import { useLive } from '../shell/live.ts';
import { bold, type Line, muted, wrap } from '../text/line.ts';
import { Lines, useSize } from '../widgets/area.tsx';
import { Waiting } from '../widgets/panes.tsx';
import { breakCommand } from './alerts/shell-line.ts';

export const setUpKeys = defineKeys('setup', 'Before the first report', {
  copy: { keys: ['y'], label: 'copy', help: 'Copy the line on the screen', footer: 2 },
});

interface SetUpProps {
  title: string;
  about: string;
  /** The types of integration that feed the view, by a name to suggest for each. */
  senders: Record<string, string>;
}

/** An empty view's next step: the config that it lacks or, once that is there, a line that reports to it. */
export function SetUp({ title, about, senders }: SetUpProps): ReactNode {
  const shell = useShell();
  const { width, height } = useSize();
  const live = useLive('integrations.list', {}, { on: ['config.'] });
  const ready = live.data?.find(({ type }) => Object.values(senders).includes(type));
  const config = [
    'integrations:',
    ...Object.entries(senders).map(([name, type]) => `  - { name: ${name}, type: ${type} }`),
  ];
  const text = ready ? ready.example : config.join('\n');
  useKeys(setUpKeys, {
    copy: live.data && text ? () => shell.copy(text, ready ? 'the curl line' : 'the config') : undefined,
  });
  if (!live.data) return <Waiting on={live} />;
  const prose = (line: Line): Line[] => wrap(line, width - 2).map((row) => [' ', row]);
  const tryIt = ready?.example
    ? [
        ...prose(muted(`To try ${ready.name}, paste this into a shell:`)),
        ...breakCommand(ready.example, width - 1).map((row, at) => (at ? row : ` ${row}`)),
      ]
    : prose(muted(`An editor can see the address of ${ready?.name} under :integrations.`));
  const sections = [
    prose(bold(title)),
    ready ? tryIt : [...prose(muted('Put this in a file, and run tocsin apply -f FILE:')), ...config.flatMap(prose)],
    prose(muted(about)),
  ];
  const airy = sections.flat().length + sections.length <= height;
  return <Lines lines={sections.flatMap((rows) => (airy ? ['', ...rows] : rows))} />;
}
