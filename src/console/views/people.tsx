import type { ReactNode } from 'react';
import { MINUTE } from '../../contract/duration.ts';
import type { Person } from '../../contract/people.ts';
import { useKeys, useNow, useShell } from '../shell/hooks.ts';
import { defineKeys } from '../shell/keys.ts';
import { useLive } from '../shell/live.ts';
import type { Shell } from '../shell/shell.ts';
import type { View, ViewProps } from '../shell/view.ts';
import { bold, fit, type Line, muted, toned } from '../text/line.ts';
import { type Column, useCursor } from '../widgets/list.tsx';
import { confirm } from '../widgets/menu.tsx';
import { facts, Waiting } from '../widgets/panes.tsx';
import { type Colleagues, useColleagues } from './colleagues.ts';
import { pagePeople } from './page-person.ts';
import { filterKeys, Listing, useRowFilter, widest } from './row-filter.tsx';
import { dayAndTime, SCHEDULE_EVENTS, timeLeft } from './schedules/wording.ts';
import { SplitPane } from './split-pane.tsx';
import { sendTestMessage } from './test-message.ts';

const keys = defineKeys('people', 'People', {
  page: { keys: ['p'], label: 'page', help: 'Page this person', needs: 'receiver', footer: 1 },
  alerts: { keys: ['enter'], label: 'alerts', help: 'Go to what paged them, or they hold', footer: 2 },
  test: {
    keys: ['t'],
    label: 'test',
    help: 'Send a test message on each of their channels',
    needs: 'receiver',
    footer: 3,
  },
  disable: { keys: ['D'], label: 'disable', help: 'Disable this person', needs: 'admin', footer: 21 },
  enable: { keys: ['E'], label: 'enable', help: 'Enable this person again', needs: 'admin', footer: 4 },
});

function PersonPane({ person, people, now }: { person: Person; people: Colleagues; now: number }): ReactNode {
  const { name, email, role, timezone, teams, disabled } = person;
  const { data } = useLive('schedules.upcoming', { user: name }, { on: SCHEDULE_EVENTS, every: MINUTE });
  const names = widest(data ?? [], ({ schedule }) => schedule, 1, 24);
  const shifts = (data ?? []).map(({ schedule, start, end }): Line => {
    const begins = Date.parse(start);
    const length = end && muted(`  ${timeLeft(Date.parse(end) - Math.max(now, begins))}${begins > now ? '' : ' left'}`);
    return [fit(begins > now ? muted(dayAndTime(start)) : bold('now'), 18), fit(schedule, names), length];
  });
  const told: [string, Line][] = [
    ['disabled', disabled && toned('warning', 'cannot sign in, and is never paged')],
    ['role', role],
    ['email', email],
    ['their time', timezone && [people.localTime(name, now), muted(` in ${timezone}`)]],
    ['teams', teams.join(', ')],
  ];
  return (
    <SplitPane
      title={people.named([name])}
      aside={muted('coming shifts')}
      left={(width) => facts(told, width)}
      right={() => (shifts.length > 0 ? shifts : [data && muted('No shift in the next 30 days')])}
    />
  );
}

async function disable(shell: Shell, name: string, duties: readonly string[]): Promise<string | undefined> {
  const lines = [
    'Their pages, tokens and consoles stop at once.',
    duties.length > 0 && toned('warning', `They are on call for ${duties.join(', ')}.`),
  ];
  if (!(await confirm(shell, { title: `Disable ${name}?`, lines: lines.filter(Boolean), verb: 'disable' })))
    return undefined;
  await shell.client.call('users.disable', { name });
  return `Disabled ${name}`;
}

function People({ subject }: ViewProps): ReactNode {
  const shell = useShell();
  const now = useNow(MINUTE);
  const people = useColleagues();
  const shifts = useLive('schedules.oncall', {}, { on: SCHEDULE_EVENTS, every: MINUTE }).data ?? [];
  const dutiesOf = (name: string): string[] =>
    shifts.flatMap(({ users, schedule }) => (users.includes(name) ? schedule : []));
  const filter = useRowFilter(subject);
  const rows = filter.apply(people.live.data, (row) => [
    row.name,
    row.email,
    row.role,
    row.teams,
    row.timezone,
    dutiesOf(row.name),
  ]);
  const cursor = useCursor(rows, ({ name }) => name);
  const person = cursor.selected;
  const { name = '', disabled } = person ?? {};
  const unavailable = disabled && `${name} is disabled`;
  useKeys(keys, {
    page: person && { unavailable, run: () => pagePeople(shell, people, [name]) },
    alerts: person && (() => shell.show('alerts', `user:"${name}"`)),
    test: person && { unavailable, run: () => sendTestMessage(shell, { user: name }) },
    disable: disabled === false && (() => disable(shell, name, dutiesOf(name))),
    enable: disabled && (() => shell.client.call('users.enable', { name }).then(() => `Enabled ${name}`)),
  });
  if (!people.live.data) return <Waiting on={people.live} />;
  const columns: Column<Person>[] = [
    {
      title: 'NAME',
      width: widest(rows, (row) => `${row.name} (you)`, 10, 20),
      cell: (row) => people.named([row.name]),
    },
    {
      title: 'STATUS',
      width: 12,
      cell: (row) => (row.disabled ? toned('warning', '✗ disabled') : people.presence(row.name)),
    },
    { title: 'THEIR TIME', width: 11, from: 56, cell: (row) => people.localTime(row.name, now) },
    { title: 'ON CALL FOR', cell: (row) => dutiesOf(row.name).join(', ') },
    { title: 'TEAMS', from: 100, cell: ({ teams }) => muted(teams.join(', ')) },
    { title: 'ROLE', width: 8, from: 76, cell: ({ role }) => muted(role) },
    { title: 'EMAIL', from: 130, cell: ({ email }) => muted(email ?? '') },
  ];
  const detail = person && <PersonPane person={person} people={people} now={now} />;
  return <Listing {...{ cursor, columns, filter, detail }} error={people.live.error} empty={[]} />;
}

export const peopleView: View = {
  name: 'people',
  title: 'People',
  about: 'Who can be paged, their local time and their shifts',
  aliases: ['users'],
  keys: [keys, filterKeys],
  component: People,
};
