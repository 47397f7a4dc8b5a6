import { HOUR, MINUTE, SECOND } from '../../contract/duration.ts';
import { wallClock } from '../schedules/wall-clock.ts';

/** How long ago the last occurrence usually is, for each hour of the week, in each of the last three weeks. */
export interface WeekState {
  /** One character a reading, newest first within an hour. */
  readings: string;
  /** The hour being measured, with the integrals of 1, the age and its square over what was seen of it. */
  open: [hour: number, covered: number, ages: number, squares: number];
}

const HOURS = 168;
const WEEKS = 3;
const UNSEEN = 0;
/** Readings are steps of about 19% from one second up, which fits two months into printable ASCII. */
const STEPS_PER_DOUBLING = 4;
const FIRST_CODE = 35;
const LAST_STEP = 91;
/** Opening and closing times wander, so this near to a quieter hour counts as that hour. */
export const EDGE = 15 * MINUTE;

export const emptyWeek = (): WeekState => ({ readings: '', open: [0, 0, 0, 0] });

const toStep = (ms: number): number =>
  Math.max(1, Math.min(LAST_STEP, 1 + Math.round(STEPS_PER_DOUBLING * Math.log2(ms / SECOND))));
const fromStep = (step: number): number => SECOND * 2 ** ((step - 1) / STEPS_PER_DOUBLING);

function median(values: number[]): number {
  return values.sort((a, b) => a - b)[values.length >> 1] ?? 0;
}

export class Week {
  private readonly steps = new Uint8Array(HOURS * WEEKS);
  private readonly usualByHour = new Map<number, number | undefined>();
  private changed = false;

  constructor(
    private readonly state: WeekState,
    private readonly zone: string,
  ) {
    const { readings } = state;
    for (let index = 0; index < readings.length; index++) this.steps[index] = readings.charCodeAt(index) - FIRST_CODE;
  }

  save(): void {
    if (this.changed) this.state.readings = String.fromCharCode(...this.steps.map((step) => step + FIRST_CODE));
    this.changed = false;
  }

  /** Undefined until this time of day has been seen. */
  usualAge(at: number): number | undefined {
    const wall = wallClock(this.zone).wall(at);
    const before = this.usualIn(Math.floor((wall - EDGE) / HOUR) % HOURS);
    const after = this.usualIn(Math.floor((wall + EDGE) / HOUR) % HOURS);
    return before && after && Math.max(before, after);
  }

  /** The share of a gap that fell in hours of the day, and of the week, that have no reading. */
  unseenShare(from: number, to: number): { ofDay: number; ofWeek: number } {
    const share = { ofDay: 0, ofWeek: 0 };
    this.eachHour(from, to, (hour, start, end) => {
      if (this.usualIn(hour % HOURS) === undefined) share.ofDay += (end - start) / (to - from);
      if (this.readingsOf(hour % HOURS).length === 0) share.ofWeek += (end - start) / (to - from);
    });
    return share;
  }

  /** Measures an ordinary gap between two occurrences. */
  measure(from: number, to: number): void {
    const { open } = this.state;
    this.eachHour(from, to, (hour, start, end) => {
      if (hour !== open[0]) this.closeHour(hour);
      open[1] += end - start;
      open[2] += (end ** 2 - start ** 2) / 2;
      open[3] += (end ** 3 - start ** 3) / 3;
    });
  }

  /** Makes a silence the rule for its hours, on that day of the week or on all seven. */
  expect(from: number, to: number, days: 1 | 7): void {
    this.eachHour(from, to, (hour, _, age) => {
      for (let day = 0; day < days; day++) {
        const first = ((hour + 24 * day) % HOURS) * WEEKS;
        this.steps.fill(Math.max(toStep(age), this.steps[first] ?? UNSEEN), first, first + WEEKS);
      }
    });
    this.touch();
  }

  private closeHour(next: number): void {
    const { open } = this.state;
    const [hour, covered, ages, squares] = open;
    // Part of an hour would mislead: the part that is missing is the one with the silence.
    if (covered >= HOUR - SECOND) {
      const first = (hour % HOURS) * WEEKS;
      this.steps.copyWithin(first + 1, first, first + WEEKS - 1);
      // Weighting the age by itself lets one long gap speak for its hour, however busy the rest of it was.
      this.steps[first] = toStep(squares / ages);
      this.touch();
    }
    open.fill(0)[0] = next;
  }

  /** An hour is as quiet as it is on its own day or on most days, whichever is quieter. */
  private usualIn(hour: number): number | undefined {
    if (this.usualByHour.has(hour)) return this.usualByHour.get(hour);
    const everyDay = this.readingsOf(hour, 7);
    const usual = everyDay.length ? fromStep(Math.max(median(everyDay), median(this.readingsOf(hour)))) : undefined;
    this.usualByHour.set(hour, usual);
    return usual;
  }

  private readingsOf(hour: number, days = 1): number[] {
    const readings: number[] = [];
    for (let index = 0; index < days * WEEKS; index++) {
      const step = this.steps[((hour + 24 * Math.floor(index / WEEKS)) % HOURS) * WEEKS + (index % WEEKS)];
      if (step) readings.push(step);
    }
    return readings;
  }

  /** Gives each wall-clock hour of a gap, with the age at either end of its part. */
  private eachHour(from: number, to: number, visit: (hour: number, start: number, end: number) => void): void {
    for (let at = Math.max(from, to - WEEKS * HOURS * HOUR); at < to; ) {
      const wall = wallClock(this.zone).wall(at);
      const end = Math.min(to, at + HOUR - (wall % HOUR));
      visit(Math.floor(wall / HOUR), at - from, end - from);
      at = end;
    }
  }

  private touch(): void {
    this.changed = true;
    this.usualByHour.clear();
  }
}
