import { DAY, HOUR, MINUTE, WEEK } from '../../contract/duration.ts';
import type { Learning } from '../../contract/pulses.ts';
import { cameBefore, habit, remember, type Silence, touchesWeekend } from './silences.ts';
import { addToTail, ceilingOf, dailyHighOf, emptyTail, passedOnceIn, recordOf, type Tail } from './tail.ts';
import { EDGE, emptyWeek, Week, type WeekState } from './week.ts';

/** All that is remembered of one pulse: plain JSON, under 3 KB however many occurrences there were. */
export interface CadenceState {
  count: number;
  last: number;
  /** The first few times, so that they teach the same in whatever order they come. */
  early: number[];
  recent: number[];
  gaps: Tail;
  /** Each gap as a multiple of what is usual for its hour of the week. */
  ratios: Tail;
  week: WeekState;
  silences: Silence[];
}

export const OCCURRENCES_TO_LEARN = 3;
const EARLY = 10;
const RECENT = 21;
/** Senders batch and retry, so a shorter silence says nothing. */
const SHORTEST_TOLERANCE = MINUTE;
const RATIOS_TO_TRUST = 20;
const SHORTEST_NIGHT = 3 * HOUR;
/** Records fall often in an irregular event's first days, so then a silence must pass them by this factor. */
const YOUTH = { lasts: 2 * DAY, factor: 2 };
/**
 * Once a whole week has been seen, a lower ceiling ends waits of middling length. A shorter wait has few minutes to save,
 * and a longer one falls in quiet hours, where a wrong page costs most.
 */
const PROMPT = { after: WEEK, passedEvery: 4 * DAY, shortest: 20 * MINUTE, longest: 45 * MINUTE };

const blank = (): CadenceState => ({
  count: 0,
  last: 0,
  early: [],
  recent: [],
  gaps: emptyTail(0),
  ratios: emptyTail(0),
  week: emptyWeek(),
  silences: [],
});

/**
 * Learns how long a pulse may be silent. A silence is too long when it passes either of two ceilings: one on the gap
 * itself, and one on the gap as a multiple of what is usual at that hour of the week.
 */
export class Cadence {
  private readonly zone: string;
  private readonly eager: boolean;
  private week: Week;
  private ceilings: { gap: number; ratio: number; leastUsual: number; least: number } | undefined;

  constructor(
    private state: CadenceState = blank(),
    { timezone = 'UTC', sensitivity }: Learning = {},
  ) {
    this.zone = timezone;
    this.eager = sensitivity === 'high';
    this.week = new Week(state.week, timezone);
  }

  toJSON(): CadenceState {
    this.week.save();
    return this.state;
  }

  get last(): number {
    return this.state.last;
  }

  /** The median of the recent gaps; undefined while learning. */
  get interval(): number | undefined {
    const { recent } = this.state;
    if (recent.length < OCCURRENCES_TO_LEARN - 1) return undefined;
    return recent.toSorted((a, b) => a - b)[recent.length >> 1];
  }

  /**
   * Takes one occurrence, and says whether it was news: a repeat is not, nor is one older than the latest.
   * `watched` is false when the daemon was down for part of the gap, which then teaches nothing.
   */
  observe(at: number, watched = true): boolean {
    const { state } = this;
    if (at <= state.last) return this.relearn(at);
    if (state.count === 0) state.gaps.since = at;
    else if (watched) this.judge(state.last, at);
    state.early = watched && state.count === state.early.length && state.count < EARLY ? [...state.early, at] : [];
    state.count++;
    state.last = at;
    return true;
  }

  /** When a silence that began at `from` becomes too long; undefined while learning. */
  deadline(from = this.state.last): number | undefined {
    if (this.interval === undefined) return undefined;
    const { least, leastUsual } = this.limits();
    const { gap, ratio } = this.alertLevels();
    const promptRatio = this.promptRatio();
    const latest = from + gap;
    for (let at = from + least; at < Math.min(latest, from + 5 * WEEK); ) {
      const end = at + EDGE - (at % EDGE);
      const usual = Math.max(leastUsual, this.week.usualAge(at) ?? Number.POSITIVE_INFINITY);
      const prompt = Math.max(PROMPT.shortest, promptRatio * usual);
      const due = from + Math.min(ratio * usual, prompt <= PROMPT.longest ? prompt : Number.POSITIVE_INFINITY);
      if (due < end) return Math.ceil(Math.min(latest, Math.max(at, due)));
      at = end;
    }
    return Math.ceil(latest);
  }

  private alertLevels(): { gap: number; ratio: number } {
    const { gaps, ratios, last } = this.state;
    const { gap, ratio } = this.limits();
    if (this.eager) return { gap, ratio: ratios.count < RATIOS_TO_TRUST ? ratio : dailyHighOf(ratios, last) };
    if (last - gaps.since >= YOUTH.lasts || !this.isIrregular()) return { gap, ratio };
    return {
      gap: Math.max(gap, YOUTH.factor * recordOf(gaps)),
      ratio: Math.max(ratio, YOUTH.factor * recordOf(ratios)),
    };
  }

  private promptRatio(): number {
    const { gaps, ratios, last } = this.state;
    const known = last - gaps.since >= PROMPT.after && ratios.count >= RATIOS_TO_TRUST;
    return known ? passedOnceIn(PROMPT.passedEvery, ratios, last) : Number.POSITIVE_INFINITY;
  }

  private relearn(at: number): boolean {
    const { early } = this.state;
    if (early.length === 0 || early.length >= EARLY || early.includes(at)) return false;
    this.state = blank();
    this.ceilings = undefined;
    this.week = new Week(this.state.week, this.zone);
    for (const time of [...early, at].sort((a, b) => a - b)) this.observe(time);
    return true;
  }

  private judge(from: number, to: number): void {
    const ratio = this.ratioOf(from, to);
    // Sensitivity changes when it alerts, never what it learns.
    const limits = this.limits();
    const within = to - from <= limits.least || (to - from <= limits.gap && (ratio ?? 0) <= limits.ratio);
    if (within || this.state.recent.length < OCCURRENCES_TO_LEARN - 1) this.learn(from, to, ratio);
    else this.explain([from, to], ratio);
  }

  private learn(from: number, to: number, ratio: number | undefined): void {
    const { recent } = this.state;
    if (recent.push(to - from) > RECENT) recent.shift();
    this.week.measure(from, to);
    this.stretch(to - from, ratio, to);
  }

  private stretch(gap: number, ratio: number | undefined, at: number): void {
    const { gaps, ratios } = this.state;
    if (addToTail(gaps, gap, at) || gaps.count % RECENT === 0) this.ceilings = undefined;
    if (ratio === undefined) return;
    if (ratios.count === 0) ratios.since = at;
    if (addToTail(ratios, ratio, at)) this.ceilings = undefined;
  }

  /** A silence that alerted teaches only if it is the first sight of a pause, night or weekend, or keeps coming. */
  private explain(silence: Silence, ratio: number | undefined): void {
    const { state, week } = this;
    const [from, to] = silence;
    const unseen = week.unseenShare(from, to);
    const firstNight = to - from >= SHORTEST_NIGHT && to - from < DAY && unseen.ofDay > 0.5;
    const daily = firstNight || [DAY, 2 * DAY].every((ago) => cameBefore(state.silences, silence, ago));
    const firstWeekend = unseen.ofWeek > 0.3 && touchesWeekend(silence, this.zone) && to - from < 4 * DAY;
    const weekly = cameBefore(state.silences, silence, WEEK) || (firstWeekend && to - from > 20 * HOUR);
    if (daily || weekly) {
      if (firstNight) week.measure(from, to);
      else week.expect(from, to, daily && to - from < DAY ? 7 : 1);
      // Twice, since a ceiling discounts the single largest value.
      for (const _ of silence) this.stretch(to - from, undefined, to);
      return;
    }
    const usual = habit(state.silences, silence);
    state.silences = remember(state.silences, silence);
    const irregular = this.isIrregular();
    if (firstWeekend && irregular) week.measure(from, to);
    if (usual) {
      // The longest may still have been an outage.
      const lesser = usual.toSorted((a, b) => a[1] - a[0] - (b[1] - b[0])).slice(0, -1);
      for (const [start, end] of lesser) this.stretch(end - start, this.ratioOf(start, end), to);
      state.silences = [];
    } else if (irregular && (firstWeekend || from - state.gaps.since < DAY)) {
      // The pause after a burst, and a slow Saturday, are new once too.
      this.stretch(to - from, undefined, to);
    } else {
      // A near miss counts as reaching the ceiling: leaving out all that pass it would draw it ever lower.
      const limits = this.limits();
      if (to - from > 1.5 * limits.gap || (ratio ?? 0) > 1.5 * limits.ratio) return;
      this.stretch(Math.min(to - from, limits.gap), ratio && Math.min(ratio, limits.ratio), to);
    }
  }

  private isIrregular(): boolean {
    const gaps = this.state.recent.toSorted((a, b) => a - b);
    const quarter = gaps.length >> 2;
    return (gaps.at(-1 - quarter) ?? 0) > 1.5 * (gaps[quarter] ?? 0);
  }

  /** The most that the age reached during a gap, as a multiple of the usual age at that time. */
  private ratioOf(from: number, to: number): number | undefined {
    const { leastUsual } = this.limits();
    let most: number | undefined;
    for (let at = Math.max(from, to - 5 * WEEK); at < to; ) {
      const end = Math.min(to, at + EDGE - (at % EDGE));
      const usual = this.week.usualAge(at);
      if (usual) most = Math.max(most ?? 0, (end - from) / Math.max(usual, leastUsual));
      at = end;
    }
    return most;
  }

  private limits(): NonNullable<Cadence['ceilings']> {
    if (this.ceilings) return this.ceilings;
    const { gaps, ratios, last } = this.state;
    const interval = this.interval ?? 0;
    // Something frequent may miss one beat; something rare may be half an interval late.
    const least = Math.max(SHORTEST_TOLERANCE, 1.5 * interval, Math.min(2.5 * interval, interval + 90 * MINUTE));
    this.ceilings = {
      gap: Math.max(least, ceilingOf(gaps, last)),
      ratio: ratios.count < RATIOS_TO_TRUST ? Number.POSITIVE_INFINITY : ceilingOf(ratios, last),
      leastUsual: (2 / 3) * interval,
      least,
    };
    return this.ceilings;
  }
}
