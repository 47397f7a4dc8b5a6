import { HOUR } from '../../../contract/duration.ts';
import type { ChainSummary } from '../../../contract/escalation/index.ts';
import type { OnCallNow } from '../../../contract/schedules/index.ts';
import { bold, type Line, muted, toned } from '../../text/line.ts';
import { merged } from '../../text/strip.ts';
import { moment } from '../../text/time.ts';
import type { Column } from '../../widgets/list.tsx';
import type { Colleagues } from '../colleagues.ts';
import { widest } from '../row-filter.tsx';
import { bars } from '../schedules/bars.ts';
import type { Stretch } from '../schedules/stretches.ts';
import { untilText } from '../schedules/wording.ts';

/** A row of the On call view: a schedule, or a chain with the first schedule that it pages. */
export interface Duty {
  name: string;
  users: readonly string[];
  shift: OnCallNow | undefined;
  chain?: ChainSummary;
  /** Its schedule's coming weeks. */
  stretches: readonly Stretch[];
}

export function holders({ users, chain }: Duty, people: Colleagues): Line {
  if (users.length > 0) return people.named(users);
  return chain ? muted('no person') : bold('nobody', 'critical');
}

/** Who follows, with a warning if nobody does at first. */
export function successors({ shift }: Duty, people: Colleagues): Line {
  if (!shift?.until) return undefined;
  const { users, until, next } = shift;
  if (!next) return users.length > 0 && toned('warning', 'nobody');
  return [users.length > 0 && next.start !== until && toned('warning', 'gap, '), people.named(next.users)];
}

export function dutyColumns(rows: readonly Duty[], people: Colleagues, width: number, now: number): Column<Duty>[] {
  const [narrow, wide] = [width < 70, width >= 130];
  const names = widest(rows, ({ name }) => name, 8, narrow ? 10 : width < 100 ? 12 : 22);
  const who = widest(rows, ({ users }) => `${users.join(', ')} (you)`, 14, 26);
  const ahead = { start: now, end: now + 48 * HOUR, cells: width - names - who - 82 };
  const first = (cell: (name: string) => Line): Column<Duty>['cell'] => {
    return ({ users: [name] }) => name && cell(name);
  };
  const dot = (name: string): Line => (people.find(name)?.at_console ? toned('ok', '● ') : toned('faint', '○ '));
  const until = ({ shift }: Duty): Line => {
    if (!shift?.until) return shift && muted('no end');
    return width < 100 ? moment(shift.until, now) : untilText(shift.until, now);
  };
  return [
    { title: 'NAME', width: names, cell: ({ name, chain }) => (chain && width < 80 ? muted(name) : name) },
    { title: 'KIND', width: 8, from: 80, cell: ({ chain }) => muted(chain ? 'chain' : 'schedule') },
    {
      title: 'ON CALL',
      width: wide && ahead.cells >= 24 ? who : undefined,
      cell: (duty) => [width < 116 && first(dot)(duty), holders(duty, people)],
    },
    { title: 'THEIR TIME', width: 11, from: 56, cell: first((name) => people.localTime(name, now)) },
    { title: 'CONSOLE', width: 12, from: 116, cell: first(people.presence) },
    { title: 'UNTIL', width: width < 100 ? (narrow ? 9 : 12) : 21, cell: until },
    { title: 'NEXT', width: width < 100 ? 10 : 12, from: 66, cell: (duty) => successors(duty, people) },
    {
      title: 'THE NEXT 48 HOURS',
      width: ahead.cells,
      from: wide && ahead.cells >= 24 ? 0 : Number.POSITIVE_INFINITY,
      cell: ({ stretches }) => merged(bars(stretches, ahead, people.toneOf, 'line')),
    },
  ];
}
