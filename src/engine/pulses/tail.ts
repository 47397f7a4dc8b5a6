import { DAY } from '../../contract/duration.ts';

/** The largest recent values of something, which is all it takes to say how large it may plausibly get. */
export interface Tail {
  /** `[value, when]`, largest first. */
  top: [number, number][];
  count: number;
  since: number;
}

const KEPT = 24;
/** Three weekends, or a dozen occurrences of something rarer. */
const MEMORY = 22 * DAY;
const FEWEST_REMEMBERED = 12;
/** A ceiling is set where a healthy pulse would pass it about once in this long. */
const FALSE_ALERT_EVERY = 45 * DAY;

export const emptyTail = (since: number): Tail => ({ top: [], count: 0, since });

/** True when the ceiling may have moved by more than a little. */
export function addToTail(tail: Tail, value: number, at: number): boolean {
  const { top } = tail;
  tail.count++;
  if (top.length > FEWEST_REMEMBERED) {
    const stale = top.findIndex(([, when]) => when < at - MEMORY);
    if (stale >= 0) top.splice(stale, 1);
  }
  if (top.length === KEPT && value <= (top.at(-1)?.[0] ?? 0)) return tail.count < 10 * KEPT;
  const place = top.findIndex(([other]) => other <= value);
  top.splice(place < 0 ? top.length : place, 0, [Number(value.toPrecision(4)), at]);
  top.length = Math.min(top.length, KEPT);
  return true;
}

export const recordOf = ({ top }: Tail): number => top[0]?.[0] ?? 0;

/** The larger half at most: the smaller values say nothing about the tail. */
function largest({ top, count }: Tail): number[] {
  return top.slice(0, Math.max(3, Math.ceil(count / 2))).map(([value]) => value);
}

const spanOf = ({ since }: Tail, now: number): number => Math.max(DAY, Math.min(MEMORY, now - since));

/** Few values may lie close together by chance. */
const doubtOf = ({ count }: Tail): number => 1 + 4 / count;

/** Fits an exponential tail to the largest values and reads off the one that is passed about once in `every`. */
export function passedOnceIn(every: number, tail: Tail, now: number): number {
  const values = largest(tail);
  const base = values.at(-1);
  if (base === undefined) return Number.POSITIVE_INFINITY;
  const excesses = Math.max(1, values.length - 1);
  const spread = values.reduce((sum, value) => sum + value - base, 0) / excesses;
  return doubtOf(tail) * (base + spread * Math.log((excesses * every) / spanOf(tail, now)));
}

/** The value that should hardly ever come, and is clear of all but the largest that did. */
export function ceilingOf(tail: Tail, now: number): number {
  const [first = 0, second = first] = largest(tail);
  return Math.max(passedOnceIn(FALSE_ALERT_EVERY, tail, now), doubtOf(tail) * (1.15 * second));
}

/** The value that is passed about once a day. */
export function dailyHighOf(tail: Tail, now: number): number {
  const values = largest(tail);
  const value = values[Math.floor(spanOf(tail, now) / DAY)] ?? values.at(-1);
  return value === undefined ? Number.POSITIVE_INFINITY : doubtOf(tail) * value;
}
