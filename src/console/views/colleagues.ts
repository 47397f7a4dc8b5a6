import type { Person } from '../../contract/people.ts';
import { useSession } from '../shell/hooks.ts';
import { type Live, useLive } from '../shell/live.ts';
import { joined, type Line, muted, toned } from '../text/line.ts';
import { zoned } from '../text/time.ts';
import { SERIES, type Tone } from '../themes/roles.ts';

/** How the views that name people draw them. */
export interface Colleagues {
  live: Live<Person[]>;
  me: string | undefined;
  find(name: string): Person | undefined;
  /** A person keeps one colour in every view. */
  toneOf(name: string): Tone;
  named(names: readonly string[]): Line;
  /** `03:12 night`, on their own clock. */
  localTime(name: string, now: number): Line;
  presence(name: string): Line;
}

export function useColleagues(): Colleagues {
  // Coming to a console and leaving it are no events.
  const live = useLive('users.list', {}, { on: ['config.'], every: 15_000 });
  const me = useSession().me?.name;
  const places = new Map(live.data?.map(({ name }, at) => [name, at]));
  const find = (name: string): Person | undefined => live.data?.[places.get(name) ?? -1];
  const toneOf = (name: string): Tone => SERIES[(places.get(name) ?? -1) % SERIES.length] ?? 'muted';
  return {
    live,
    me,
    find,
    toneOf,
    named: (names) =>
      joined(
        names.map((name) => [toned(toneOf(name), name), name === me && muted(' (you)')]),
        muted(', '),
      ),
    localTime(name, now) {
      const zone = find(name)?.timezone;
      if (!zone) return toned('faint', '–');
      const time = zoned(now, zone);
      return [time.toFormat('HH:mm'), (time.hour >= 22 || time.hour < 7) && muted(' night')];
    },
    presence: (name) => (find(name)?.at_console ? toned('ok', '● at console') : muted('○ away')),
  };
}
