// The part of the calendar that is in sight, and the axis above it.
import type { DateTime } from 'luxon';
import { HOUR, MINUTE } from '../../../contract/duration.ts';
import { bold, muted, toned } from '../../text/line.ts';
import { blank, type Strip, write } from '../../text/strip.ts';
import { zoned } from '../../text/time.ts';
import { cellOf, type Scale } from './bars.ts';
import { holds, type Range } from './stretches.ts';

export const ZOOMS = { day: 1, week: 7, month: 28 } as const;
export type Zoom = keyof typeof ZOOMS;

/** Frames follow each other from today, so that a Sunday still shows the week to come. */
export function frameAround(cursor: number, now: number, zoom: Zoom, zone: string): Range {
  const today = zoned(now, zone).startOf('day');
  const origin = zoom === 'day' ? zoned(now - 3 * HOUR, zone).startOf('hour') : today;
  const days = ZOOMS[zoom];
  const start = origin.plus({ days: Math.floor(zoned(cursor, zone).diff(origin, 'days').days / days) * days });
  return { start: start.toMillis(), end: start.plus({ days }).toMillis() };
}

const STEPS = [15, 30, 60, 120, 180, 240, 360, 720, 1440];

/** The next round time, at least a cell away. */
export function stepped(cursor: number, direction: 1 | -1, { start, end, cells }: Scale, zone: string): number {
  const minutes = STEPS.find((step) => step * MINUTE >= (end - start) / cells) ?? 1440;
  const time = zoned(cursor, zone);
  const steps = (time.hour * 60 + time.minute + time.second / 60) / minutes;
  const wanted = (direction > 0 ? Math.floor(steps) + 1 : Math.ceil(steps) - 1) * minutes;
  const day = time.startOf('day').plus({ days: Math.floor(wanted / 1440) });
  const next = day.set({ hour: Math.floor((wanted + 1440) / 60) % 24, minute: (wanted + 1440) % 60 }).toMillis();
  // Where the clocks change, the next round time may not exist, or may be this one again.
  return (next - cursor) * direction > 0 ? next : cursor + direction * minutes * MINUTE;
}

function ticksOf(scale: Scale, zoom: Zoom, zone: string): [DateTime, string][] {
  const unit = zoom === 'day' ? 'hours' : 'days';
  const times: DateTime[] = [];
  for (let time = zoned(scale.start, zone); time.toMillis() < scale.end; time = time.plus({ [unit]: 1 })) {
    times.push(time);
  }
  const room = scale.cells / times.length;
  if (zoom === 'day') {
    const every = [1, 2, 3, 6].find((hours) => hours * room >= 7) ?? 12;
    return times
      .filter(({ hour }) => hour % every === 0)
      .map((time) => [time, time.toFormat(time.hour === 0 ? 'ccc d' : 'HH:mm')]);
  }
  if (room >= 7) return times.map((time) => [time, time.toFormat('ccc d')]);
  if (zoom === 'week') return times.map((time) => [time, time.toFormat('ccc').slice(0, room >= 4 ? 3 : 2)]);
  if (room >= 3) return times.map((time) => [time, String(time.day)]);
  return times.filter(({ weekday }) => weekday === 1).map((time) => [time, time.toFormat(room >= 1 ? 'd LLL' : 'd')]);
}

export const markerCell = (scale: Scale, time: number): number =>
  holds(scale, time) ? Math.min(scale.cells - 1, cellOf(scale, time)) : -1;

export interface Markers {
  now: number;
  cursor: number;
  /** Where a marked range begins. */
  anchor: number | undefined;
}

/** The days or hours, and beneath them a ruler that holds now, the cursor and any marked range. */
export function axis(scale: Scale, zoom: Zoom, zone: string, { now, cursor, anchor }: Markers): [Strip, Strip] {
  const [labels, ruler] = [blank(scale.cells), blank(scale.cells, '─')];
  const today = zoned(now, zone).toISODate();
  for (const [time, label] of ticksOf(scale, zoom, zone)) {
    const at = cellOf(scale, time.toMillis());
    const look = zoom === 'day' ? (time.hour === 0 ? bold : muted) : time.toISODate() === today ? bold : muted;
    if (at + label.length <= scale.cells) write(labels, at, look(label));
    write(ruler, at, toned('faint', '┴'));
  }
  if (anchor !== undefined) {
    const [from = 0, to = 0] = [Math.min(anchor, cursor), Math.max(anchor, cursor)].map((time) => cellOf(scale, time));
    ruler.fill(toned('accent', '━'), Math.max(0, from), Math.max(0, to));
  }
  const [present, pointed] = [markerCell(scale, now), markerCell(scale, cursor)];
  if (present >= 0) {
    const crowded = present + 5 > scale.cells || (pointed > present && pointed <= present + 5);
    if (!crowded) write(ruler, present + 1, bold(' now '));
    else if (present >= 4) write(ruler, present - 4, bold('now '));
    write(ruler, present, bold('▼'));
  }
  if (pointed >= 0) write(ruler, pointed, bold('▼', 'accent'));
  return [labels, ruler];
}
