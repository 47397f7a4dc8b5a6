import { MINUTE } from '../../../contract/duration.ts';
import type { Output } from '../../../contract/operations.ts';
import { useHeaderItem, useNow } from '../../shell/hooks.ts';
import { useLive } from '../../shell/live.ts';
import type { HeaderItem } from '../../shell/shell.ts';
import { bold, muted } from '../../text/line.ts';
import { moment } from '../../text/time.ts';
import { SCHEDULE_EVENTS, timeLeft, untilText } from '../schedules/wording.ts';

function dutyItem(shifts: Output<'schedules.upcoming'>, now: number): HeaderItem | undefined {
  const endOf = ({ end }: { end: string | null }): number => (end ? Date.parse(end) : Number.MAX_SAFE_INTEGER);
  const coming = shifts.filter((shift) => endOf(shift) > now).sort((a, b) => a.start.localeCompare(b.start));
  // The shift that ends last says when the phone can be put down.
  const [longest, ...others] = coming
    .filter(({ start }) => Date.parse(start) <= now)
    .sort((a, b) => endOf(b) - endOf(a));
  if (longest) {
    const until = longest.end ? ` until ${untilText(longest.end, now)}` : '';
    const also =
      others.length > 0 && muted(`, and for ${others.length > 1 ? `${others.length} more` : others[0]?.schedule}`);
    return {
      line: ['You are on call for ', bold(longest.schedule), until, also],
      short: [bold('On call'), until],
      tiny: [bold('On call'), longest.end && ` ${timeLeft(Date.parse(longest.end) - now)} more`],
    };
  }
  const [next] = coming;
  if (!next) return undefined;
  const wait = timeLeft(Date.parse(next.start) - now);
  return {
    line: muted(`Your next shift is ${next.schedule}, ${moment(next.start, now)} (in ${wait})`),
    short: muted(`On call in ${wait}`),
  };
}

/** Whether the person at this console is on call, or when they next are. */
export function OnCallItem(): null {
  const { data } = useLive('schedules.upcoming', { days: 14 }, { on: SCHEDULE_EVENTS, every: 10 * MINUTE });
  const now = useNow(MINUTE);
  useHeaderItem('on call', data && dutyItem(data, now));
  return null;
}
