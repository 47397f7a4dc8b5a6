import type { ReactNode } from 'react';
import { DAY, iso } from '../../../contract/duration.ts';
import type { Override, ScheduleSummary, Swap } from '../../../contract/schedules/index.ts';
import { useLive } from '../../shell/live.ts';
import { bold, joined, type Line, muted, toned } from '../../text/line.ts';
import { zoned } from '../../text/time.ts';
import { facts } from '../../widgets/panes.tsx';
import type { Colleagues } from '../colleagues.ts';
import { SplitPane } from '../split-pane.tsx';
import type { Stretch } from './stretches.ts';
import { dayAndTime, handoffLines, SCHEDULE_EVENTS, timeLeft } from './wording.ts';

interface CursorPaneProps {
  schedule: ScheduleSummary;
  /** Undefined while the cursor follows now. */
  pinned: number | undefined;
  now: number;
  zone: string;
  /** Undefined until the timeline has come. */
  stretches: readonly Stretch[] | undefined;
  covers: readonly (Override | Swap)[];
  people: Colleagues;
}

function coverFact(cover: Override | Swap): [string, Line] {
  const note = cover.note && muted(`: ${cover.note}`);
  if ('users' in cover) return ['override', [cover.created_by ? `by ${cover.created_by}` : 'in the config', note]];
  const { taker, user } = cover;
  return ['swap', [taker ? `${taker} covers for ${user}` : toned('warning', `${user} asks for cover`), note]];
}

/** Who is on call at the cursor and why, beside what follows. */
export function CursorPane({ schedule, pinned, now, zone, stretches, covers, people }: CursorPaneProps): ReactNode {
  const asked = { schedule: schedule.name, at: pinned === undefined ? undefined : iso(pinned) };
  const live = useLive('schedules.oncall', asked, { on: SCHEDULE_EVENTS, every: 60_000, keep: true });
  const shift = live.data?.find((each) => each.schedule === schedule.name);
  const at = pinned ?? now;
  const distance = pinned === undefined ? 'now' : at > now ? `in ${timeLeft(at - now)}` : `${timeLeft(now - at)} ago`;
  const theirTime = (name: string): Line => {
    const theirs = people.find(name)?.timezone;
    return theirs && [zoned(at, theirs).toFormat('ccc HH:mm'), muted(` ${theirs}`)];
  };
  const left = (width: number): Line[] => {
    if (!shift) return [live.error && toned('critical', live.error)];
    const { users, since, until, reasons } = shift;
    const edge = (time: string | null): string => {
      if (!time) return '…';
      return zoned(time, zone).toFormat(Math.abs(Date.parse(time) - at) < 6 * DAY ? 'ccc HH:mm' : 'd LLL HH:mm');
    };
    return facts(
      [
        ['on call', users.length > 0 ? people.named(users) : bold('nobody', 'critical')],
        [users.length > 0 ? 'shift' : 'gap', (since || until) && `${edge(since)} → ${edge(until)}`],
        ...covers.map(coverFact),
        ['why', [...new Set(reasons.map(({ why }) => why))].join('; ')],
        ...users.map((name): [string, Line] => [users.length > 1 ? name : 'their time', theirTime(name)]),
        ...schedule.warnings.map((warning): [string, Line] => ['warning', toned('warning', warning)]),
        ['about', schedule.description && muted(schedule.description)],
      ],
      width,
    );
  };
  const coming = handoffLines(stretches ?? [], at, people, zone);
  return (
    <SplitPane
      title={joined([bold(schedule.name), dayAndTime(at, zone), muted(distance)])}
      aside={schedule.timezone !== zone && muted(`keeps ${schedule.timezone} time`)}
      left={left}
      right={() => (coming.length > 0 || !stretches ? coming : [muted('No more handoffs in sight')])}
    />
  );
}
