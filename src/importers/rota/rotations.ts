// From the shifts of one role to layers and overrides. All times are on the wall clock.
import { DAY } from '../../contract/duration.ts';
import type { LayerConfig } from '../../contract/schedules/config.ts';
import {
  corrections,
  overrideOf,
  type Shift,
  type Span,
  type Stretch,
  stretchesOf,
  type WrittenOverride,
  written,
} from '../coverage.ts';
import { windowOf } from '../words.ts';
import { weekdayOf } from './dates.ts';
import { commonest, monthOn } from './duties.ts';
import { findRuns, turnOf } from './runs.ts';

/** Times that one rotation could fill: the same hours on chosen days, or whole months. */
interface Track {
  slots: Span[];
  every(slots: number): string;
  only?: string[];
  /** How many slots in a row touch, if not all. */
  unbroken?: number;
}

interface Telling {
  layers: LayerConfig[];
  shifts: Shift[];
  cost: number;
}

const WEEK_DAYS = [0, 1, 2, 3, 4, 5, 6];
/** Where a weekend that has a rotation of its own may begin; 7 is none. */
const WEEKENDS = [7, 5, 4];
const MOST_HANDOFFS_A_DAY = 6;

/** Who has most of each slot. Nobody, unless all of it is covered: an override can add someone, but not a gap. */
function holdersOf(slots: Span[], stretches: Stretch[]): string[][] {
  let first = 0;
  return slots.map(({ start, end }) => {
    while ((stretches[first]?.end ?? end) <= start) first++;
    let [covered, longest, users] = [0, 0, [] as string[]];
    for (let at = first, each = stretches[at]; each && each.start < end; each = stretches[++at]) {
      const length = Math.min(end, each.end) - Math.max(start, each.start);
      covered += length;
      if (length > longest) [longest, users] = [length, each.users];
    }
    return covered === end - start ? users : [];
  });
}

function tell({ slots, every, only, unbroken }: Track, stretches: Stretch[], goOn: boolean): Telling {
  const holders = holdersOf(slots, stretches).map((users) => users.join('\n'));
  const cast = [...new Set(['', ...holders])];
  const usersOf = (number: number): string[] => cast[number]?.split('\n') ?? [];
  const { runs, cost } = findRuns(
    holders.map((each) => cast.indexOf(each)),
    unbroken,
  );
  const time = (slot: number, edge: keyof Span = 'start'): string => written(slots[slot]?.[edge] ?? 0);
  const layers = runs.map(({ from, to, anchor, length, turns }): LayerConfig => {
    const rotate = turns.map(usersOf).map((users) => (users.length === 1 ? (users[0] ?? '') : users));
    const until = goOn && to === slots.length ? undefined : time(to - 1, 'end');
    if (turns.length === 1) return { rotate, from: time(from), until, only };
    return {
      rotate,
      every: every(length),
      start: time(anchor),
      from: anchor > from ? time(from) : undefined,
      until,
      only,
    };
  });
  const shifts = runs.flatMap((run) =>
    slots.slice(run.from, run.to).flatMap((slot, at) => {
      return usersOf(turnOf(run, run.from + at)).map((user) => ({ ...slot, user }));
    }),
  );
  return { layers, shifts, cost };
}

function together(tellings: Telling[]): Telling {
  return {
    layers: tellings.flatMap(({ layers }) => layers),
    shifts: tellings.flatMap(({ shifts }) => shifts),
    cost: tellings.reduce((sum, { cost }) => sum + cost, 0),
  };
}

const cheapest = (tellings: Telling[]): Telling => tellings.reduce((a, b) => (b.cost < a.cost ? b : a));

/** One part of the day, as one rotation or with another for weekends. Days that are never covered are left out. */
function tellHours(opens: number, length: number, stretches: Stretch[], range: Span, goOn: boolean): Telling {
  const all: Span[] = [];
  for (let start = range.start - (range.start % DAY) - DAY + opens; start < range.end; start += DAY) {
    if (start >= range.start && start + length <= range.end) all.push({ start, end: start + length });
  }
  const holders = holdersOf(all, stretches);
  const worked = WEEK_DAYS.filter((day) => {
    const those = holders.filter((_, at) => weekdayOf(all[at]?.start ?? 0) === day);
    return those.length === 0 || those.filter((users) => users.length > 0).length * 3 > those.length;
  });
  const on = (days: number[]): Telling => {
    const slots = all.filter(({ start }) => days.includes(weekdayOf(start)));
    const only = days.length === 7 && length === DAY ? undefined : [windowOf(days, opens, length)];
    const every = (count: number): string => (count % days.length ? `${count}d` : `${count / days.length}w`);
    return tell({ slots, only, every, unbroken: only && (length < DAY ? 1 : days.length) }, stretches, goOn);
  };
  const splits = WEEKENDS.map((first) => [worked.filter((day) => day < first), worked.filter((day) => day >= first)]);
  return cheapest(splits.filter(([, ends], at) => at === 0 || ends?.length).map((parts) => together(parts.map(on))));
}

/** `goOn` leaves the last rotations without an end. */
export function rotationsOf(shifts: Shift[], goOn: boolean): { layers: LayerConfig[]; overrides: WrittenOverride[] } {
  const stretches = stretchesOf(shifts, { start: 0, end: Number.POSITIVE_INFINITY });
  const range = { start: stretches[0]?.start ?? 0, end: stretches.at(-1)?.end ?? 0 };
  const edges = [...new Set(stretches.flatMap(({ start, end }) => [start, end]))];
  const hours = commonest(edges.map((edge) => edge % DAY));
  const usual = hours.filter(([, count]) => count * 4 >= (hours[0]?.[1] ?? 0)).slice(0, MOST_HANDOFFS_A_DAY);
  const tellings = [...new Set([1, usual.length])].map((count) => {
    const handoffs = usual.slice(0, count).map(([hour]) => hour);
    handoffs.sort((a, b) => a - b);
    const closes = (at: number): number => handoffs[at + 1] ?? (handoffs[0] ?? 0) + DAY;
    return together(handoffs.map((opens, at) => tellHours(opens, closes(at) - opens, stretches, range, goOn)));
  });
  if (new Date(range.start).getUTCDate() <= 28) {
    const slots: Span[] = [];
    for (let start = range.start; start < range.end; start = monthOn(start)) slots.push({ start, end: monthOn(start) });
    tellings.push(tell({ slots, every: (count) => `${count}mo` }, stretches, goOn));
  }
  const { layers, shifts: planned } = cheapest(
    tellings.map((telling) => {
      const turns = telling.layers.reduce((sum, { rotate }) => sum + 1 + rotate.length / 2, 0);
      // Something that no layer carries costs more than an exception to one.
      const overrides = corrections(shifts, telling.shifts, range).length * (telling.layers.length > 0 ? 1 : 2);
      return { ...telling, cost: turns + overrides };
    }),
  );
  return { layers, overrides: corrections(shifts, planned, range).map((stretch) => overrideOf(stretch)) };
}
