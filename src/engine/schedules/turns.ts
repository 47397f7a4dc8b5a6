import { DAY, millis, WEEK } from '../../contract/duration.ts';
import type { LayerConfig } from '../../contract/schedules/config.ts';
import { parseTurnLength, type TurnLength, WEEKDAYS } from '../../contract/schedules/time.ts';
import { MONDAY, modulo, type Span, weekdayOf } from './wall-clock.ts';
import type { Windows } from './windows.ts';

// When a layer's turns fall, in wall time. Each pattern works out the turn at a time directly and never walks from
// the layer's start, so an old rotation costs what a new one does.

export interface Turn extends Span {
  /** 0 at the layer's start, and negative before it. */
  number: number;
}

/** Gives, in order, at least the turns that end after `from` and begin before `to`. */
export type Turns = (from: number, to: number) => Iterable<Turn>;

export function turnsOf(layer: LayerConfig, start: number, only: Windows | undefined): Turns {
  const every = layer.every === undefined ? undefined : parseTurnLength(layer.every);
  const duration = layer.duration === undefined ? undefined : millis(layer.duration);
  if (!every) return () => [{ start, end: start + (duration ?? FOR_EVER), number: 0 }];
  if (duration !== undefined && (every.unit === 'w' || every.unit === 'mo')) {
    return chosenDays(layer, start, every, duration);
  }
  return every.unit === 'mo' ? months(start, every.count) : steps(layer, start, every, duration, only);
}

const FOR_EVER = 400 * 365 * DAY;

/** Turns of a fixed length on the clock. */
function steps(
  layer: LayerConfig,
  start: number,
  every: TurnLength,
  duration: number | undefined,
  only: Windows | undefined,
): Turns {
  const skips = layer.left_out !== 'count';
  // Where days are left out, a turn of `3d` is three of the days that remain.
  const dayByDay = skips && every.unit === 'd' && Boolean(layer.by_day ?? (duration === undefined && only));
  const step = dayByDay ? DAY : every.count * (every.unit === 'ms' ? 1 : every.unit === 'd' ? DAY : WEEK);
  const length = duration ?? step;
  const onChosenDay = dayFilter({ by_day: layer.by_day });
  const onChosenDate = dayFilter(layer);
  const used = (wall: number): boolean => onChosenDay(wall) && (only?.touches(wall, length) ?? true);
  const usedBefore = skips && (only || layer.by_day) ? weeklyCount(start, step, used) : (index: number) => index;
  return function* (from, to) {
    const first = Math.floor((from - length - start) / step) + 1;
    for (let index = duration === undefined ? first : Math.max(0, first); start + index * step < to; index++) {
      const begins = start + index * step;
      if (!used(begins) || !onChosenDate(begins)) continue;
      const number = Math.floor(usedBefore(index) / (dayByDay ? every.count : 1));
      yield { start: begins, end: begins + length, number };
    }
  };
}

/** Counts the steps before a given one that pass a test which repeats every week. */
function weeklyCount(start: number, step: number, passes: (wall: number) => boolean): (index: number) => number {
  let [divisor, rest] = [step, WEEK];
  while (rest) [divisor, rest] = [rest, divisor % rest];
  const cycle = WEEK / divisor;
  const before: number[] = [];
  let total = 0;
  for (let index = 0; index < cycle; index++) {
    before.push(total);
    if (passes(start + index * (step % WEEK))) total++;
  }
  return (index) => Math.floor(index / cycle) * total + (before[modulo(index, cycle)] ?? 0);
}

function monthOf(wall: number): number {
  const date = new Date(wall);
  return date.getUTCFullYear() * 12 + date.getUTCMonth();
}

const monthStart = (month: number): number => Date.UTC(Math.floor(month / 12), modulo(month, 12));

/** A handoff on the 31st falls on the last day of a shorter month. */
function months(start: number, count: number): Turns {
  const first = monthOf(start);
  const timeOfDay = modulo(start, DAY);
  const handoff = (number: number): number => {
    const month = first + number * count;
    return Math.min(monthStart(month) + start - monthStart(first), monthStart(month + 1) - DAY + timeOfDay);
  };
  return function* (from, to) {
    for (let number = Math.floor((monthOf(from) - first - 1) / count); handoff(number) < to; number++) {
      yield { start: handoff(number), end: handoff(number + 1), number };
    }
  };
}

/** Shifts on chosen days, as RFC 5545 repeats them. A turn holds all the shifts of one week or month. */
function chosenDays(layer: LayerConfig, start: number, every: TurnLength, duration: number): Turns {
  const weekStart = MONDAY + WEEKDAYS.indexOf(layer.week_start ?? 'mon') * DAY;
  const periodOf = every.unit === 'w' ? (wall: number) => Math.floor((wall - weekStart) / WEEK) : monthOf;
  const likeStart =
    every.unit === 'w'
      ? { by_day: WEEKDAYS.filter((_, day) => day === weekdayOf(start)) }
      : { by_monthday: [new Date(start).getUTCDate()] };
  const days = layer.by_day || layer.by_monthday ? layer : { ...layer, ...likeStart };
  const chosen = dayFilter(days);
  // A start on Saturday with shifts from Monday to Friday must not cost the first person their turn.
  let firstShift = start;
  while (layer.left_out !== 'count' && !chosen(firstShift) && firstShift < start + 366 * DAY) firstShift += DAY;
  const firstPeriod = periodOf(firstShift);
  return function* (from, to) {
    const firstDay = Math.max(0, Math.floor((from - duration - start) / DAY) + 1);
    for (let begins = start + firstDay * DAY; begins < to; begins += DAY) {
      const number = (periodOf(begins) - firstPeriod) / every.count;
      if (Number.isInteger(number) && chosen(begins)) yield { start: begins, end: begins + duration, number };
    }
  };
}

function dayFilter(days: Pick<LayerConfig, 'by_day' | 'by_month' | 'by_monthday'>): (wall: number) => boolean {
  const { by_month, by_monthday } = days;
  const weekdays = days.by_day?.map((day) => WEEKDAYS.indexOf(day));
  return (wall) => {
    if (weekdays && !weekdays.includes(weekdayOf(wall))) return false;
    if (by_month && !by_month.includes(modulo(monthOf(wall), 12) + 1)) return false;
    if (!by_monthday) return true;
    const fromEnd = Math.floor((wall - monthStart(monthOf(wall) + 1)) / DAY);
    return by_monthday.includes(new Date(wall).getUTCDate()) || by_monthday.includes(fromEnd);
  };
}
