import { type ReactNode, useState } from 'react';
import { type Explanation, MARKS } from '../../../contract/insight/why.ts';
import { useKeys, useNow, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import { bold, fit, type Line, muted, toned, wrap } from '../../text/line.ts';
import { moment } from '../../text/time.ts';
import { choose } from '../../widgets/menu.tsx';
import { Waiting } from '../../widgets/panes.tsx';
import { TextScreen } from '../../widgets/scroller.tsx';
import type { GroupAction } from '../alerts/group-action.ts';

const keys = defineKeys('why', 'Why', {
  me: { keys: ['m'], label: 'me', help: 'Why you were or were not paged, or everything again', footer: 1 },
  person: { keys: ['p'], label: 'person', help: 'Why someone else was or was not paged', footer: 2 },
});

const TONES = { yes: 'ok', no: 'muted', fault: 'critical' } as const;

function linesOf({ answer, sections }: Explanation, now: number, width: number): Line[] {
  const times = sections.flatMap(({ sentences }) => sentences.map(({ at }) => (at ? moment(at, now).length + 1 : 0)));
  const margin = times.reduce((most, length) => Math.max(most, length), 0);
  return [
    ...wrap(bold(answer), width),
    ...sections.flatMap(({ title, sentences }) => [
      '',
      bold(title),
      ...sentences.flatMap(({ at, mark, text }) =>
        wrap(
          [fit(at && muted(moment(at, now)), margin), mark ? toned(TONES[mark], MARKS[mark]) : ' ', ' ', text],
          width,
          margin + 2,
        ),
      ),
    ]),
  ];
}

function Why({ number }: { number: number }): ReactNode {
  const shell = useShell();
  const now = useNow();
  const [user, setUser] = useState<string>();
  const live = useLive(
    'groups.why',
    { number, user },
    { on: (event) => event.group === number, every: 10_000, keep: true },
  );
  useKeys(keys, {
    me: () => setUser(user ? undefined : shell.session.me?.name),
    async person() {
      const people = await shell.wait(shell.client.call('users.list', {}));
      const choices = people.map(({ name }) => ({ label: name, value: name }));
      const name = await choose(shell, { title: `Why did #${number} page, or not page…`, search: true, choices });
      if (name) setUser(name);
    },
  });
  const { data } = live;
  if (!data) return <Waiting on={live} />;
  const aside = data.user && muted(`for ${data.user}`);
  return (
    <TextScreen
      title={bold(`Why #${number} ${data.title}`)}
      aside={aside}
      lines={(width) => linesOf(data, now, width)}
    />
  );
}

export const why: GroupAction = {
  name: 'why',
  keys: ['w'],
  label: 'why',
  help: 'Explain who was paged, and why',
  footer: 7,
  single: true,
  screenKeys: [keys],
  run: ({ shell, group }) => shell.open(<Why number={group.number} />),
};
