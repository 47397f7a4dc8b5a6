import { WEEK } from '../../contract/duration.ts';
import { parseWindow, type WeekRange } from '../../contract/schedules/time.ts';
import { MONDAY, modulo, type Span, type WallClock, wallClock } from './wall-clock.ts';

/** Weekly times such as `mon-fri 09:00-17:00`, on the wall clock of one zone. Open at the start, shut at the end. */
export class Windows {
  /** In order, apart from each other, and within one week. */
  private readonly ranges: WeekRange[] = [];
  private readonly clock: WallClock;

  /** Takes text that `timeWindows` has accepted. */
  constructor(written: readonly string[], zone?: string) {
    this.clock = wallClock(zone);
    const pieces: WeekRange[] = [];
    for (const text of written) {
      const ranges = parseWindow(text);
      if (!ranges) throw new Error(`"${text}" is not a time window`);
      for (const [start, end] of ranges) {
        pieces.push([start, Math.min(end, WEEK)]);
        if (end > WEEK) pieces.push([0, end - WEEK]);
      }
    }
    for (const piece of pieces.sort((a, b) => a[0] - b[0])) {
      const last = this.ranges.at(-1);
      if (last && piece[0] <= last[1]) last[1] = Math.max(last[1], piece[1]);
      else this.ranges.push(piece);
    }
  }

  contains(at: number): boolean {
    return this.spans(at, at + 1).length > 0;
  }

  /** `at` itself when it is inside. */
  nextOpen(at: number): number {
    // A clock change can swallow one week's only window, but not the next week's too.
    return this.spans(at, at + 3 * WEEK)[0]?.start ?? Number.POSITIVE_INFINITY;
  }

  /** The end of the opening that holds `at`, or else of the next one; undefined when always open. */
  nextClose(at: number): number | undefined {
    const horizon = at + 4 * WEEK;
    const end = this.spans(at, horizon)[0]?.end;
    return end === horizon ? undefined : end;
  }

  /** The open times between two instants, cut to them. */
  spans(from: number, to: number): Span[] {
    const spans: Span[] = [];
    const wall = this.clock.wall(from);
    for (let monday = wall - modulo(wall - MONDAY, WEEK); this.ranges.length > 0; monday += WEEK) {
      for (const [opens, closes] of this.ranges) {
        if (monday + closes <= wall) continue;
        const start = Math.max(from, this.clock.instant(monday + opens));
        if (start >= to) return spans;
        const end = Math.min(to, this.clock.instant(monday + closes));
        const last = spans.at(-1);
        if (last?.end === start) last.end = end;
        else if (start < end) spans.push({ start, end });
      }
    }
    return spans;
  }

  /** Whether any of the `length` after a wall time is open. */
  touches(wall: number, length: number): boolean {
    const start = modulo(wall - MONDAY, WEEK);
    const end = start + length;
    return this.ranges.some(([opens, closes]) => (opens < end && closes > start) || opens + WEEK < end);
  }
}
