import type { Group } from '../../../contract/groups.ts';
import { type Line, muted, toned } from '../../text/line.ts';
import { age } from '../../text/time.ts';
import type { Column } from '../../widgets/list.tsx';
import { nextWords, severityWord, stateWord } from './wording.ts';

const SHORT = {
  critical: 'crit',
  warning: 'warn',
  info: 'info',
  firing: 'firing',
  acknowledged: 'acked',
  silenced: 'silent',
  resolved: 'over',
};

const quiet = ({ state }: Group): boolean => state === 'silenced' || state === 'resolved';
const count = (alerts: number): string => (alerts < 1e5 ? String(alerts) : `${Math.floor(alerts / 1000)}k`);

interface Layout {
  width: number;
  rows: readonly Group[];
  now: number;
}

/** What is burning and what happens next stay to the last; the rest goes as the screen narrows. */
export function groupColumns({ width, rows, now }: Layout): Column<Group>[] {
  const narrow = width < 70;
  const nextWidth = width < 110 ? 16 : width < 150 ? 24 : 32;
  const widest = (text: (group: Group) => string | null, least: number, most: number): number =>
    Math.min(most, Math.max(least, ...rows.map((group) => text(group)?.length ?? 0)));
  const title = (group: Group): Line => [
    group.attached_to !== null && muted('└ '),
    group.template_error && toned('warning', '! '),
    quiet(group) ? muted(group.title) : group.title,
  ];
  return [
    {
      title: '#',
      width: widest(({ number }) => String(number), narrow ? 2 : 3, 9),
      align: 'right',
      cell: ({ number }) => muted(String(number)),
    },
    {
      title: 'STATE',
      width: narrow ? 6 : 8,
      cell: ({ state }) => (narrow ? { ...stateWord(state), text: SHORT[state] } : stateWord(state)),
    },
    {
      title: narrow ? 'SEV' : 'SEVERITY',
      width: narrow ? 4 : 8,
      from: 36,
      cell: (group) => severityWord(group, narrow ? SHORT[group.severity] : group.severity),
    },
    { title: 'TITLE', cell: title },
    {
      title: 'TEAM',
      width: widest(({ team }) => team, 4, 14),
      from: rows.some(({ team }) => team) ? 130 : Number.POSITIVE_INFINITY,
      cell: ({ team }) => muted(team ?? ''),
    },
    {
      title: 'SOURCE',
      width: widest(({ integration }) => integration, 6, width < 130 ? 12 : 18),
      from: 96,
      cell: ({ integration }) => muted(integration),
    },
    { title: 'ALERTS', width: 6, align: 'right', from: 100, cell: (group) => muted(count(group.alerts_count)) },
    { title: 'AGE', width: narrow ? 3 : 4, align: 'right', cell: (group) => muted(age(group.created_at, now)) },
    {
      title: 'NEXT',
      width: nextWidth,
      from: 64,
      cell: (group) => nextWords(group, now, nextWidth),
    },
  ];
}
