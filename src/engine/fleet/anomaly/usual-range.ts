import { DAY } from '../../../contract/duration.ts';

/** The lowest and highest value of each view; null where it had none. */
export type Extremes = ([number, number] | null)[];

const BLOCKS = 21;
/** A block is a day, or this many points of a series that has few. */
const BLOCK_POINTS = 48;
/** Points wait between one and two of these before they count, so that a fault's first steps teach nothing. */
const QUARANTINE = 12;
/** Faults must reach a level this often before it is a habit and no longer news. */
const HABIT = { blip: 2, burst: 3, outage: 5 };
const MOST_FAULTS = 24;

/** The extremes of three weeks of healthy points. */
export interface UsualRange {
  blocks: { start: number; points: number; extremes: Extremes }[];
  /** Oldest first. */
  waiting: [Extremes, Extremes];
  waited: number;
  faults: { at: number; kind: keyof typeof HABIT; extremes: Extremes }[];
  /** Follows from the blocks and faults; kept since every point needs it. */
  extremes: Extremes;
}

export function newUsualRange(): UsualRange {
  return { blocks: [], waiting: [[], []], waited: 0, faults: [], extremes: [] };
}

export function widen(extremes: Extremes, by: Extremes): void {
  by.forEach((other, view) => {
    const own = extremes[view] ?? null;
    extremes[view] = own && other ? [Math.min(own[0], other[0]), Math.max(own[1], other[1])] : (own ?? other);
  });
}

/** The furthest level on one side that enough faults have reached. A fall is never a mere burst. */
function habit({ faults }: UsualRange, view: number, side: 0 | 1): number | undefined {
  const reached = faults.flatMap(({ kind, extremes }) => {
    const level = extremes[view]?.[side];
    return level === undefined ? [] : [{ level, times: HABIT[side === 0 && kind === 'burst' ? 'outage' : kind] }];
  });
  let share = 0;
  for (const { level, times } of reached.sort((a, b) => (side ? b.level - a.level : a.level - b.level))) {
    share += 1 / times;
    if (share > 0.99) return level;
  }
  return undefined;
}

function recompute(range: UsualRange): void {
  const extremes: Extremes = [];
  for (const block of range.blocks) widen(extremes, block.extremes);
  range.faults = range.faults.filter(({ at }) => at >= (range.blocks[0]?.start ?? at)).slice(-MOST_FAULTS);
  range.extremes = extremes.map(
    (own, view) =>
      own && [Math.min(own[0], habit(range, view, 0) ?? own[0]), Math.max(own[1], habit(range, view, 1) ?? own[1])],
  );
}

/** Counts these values as usual at once. */
export function accept(range: UsualRange, at: number, extremes: Extremes): void {
  let block = range.blocks.at(-1);
  if (!block || (at - block.start >= DAY && block.points >= BLOCK_POINTS)) {
    block = { start: at, points: 0, extremes: [] };
    range.blocks = [...range.blocks, block].slice(-BLOCKS);
    recompute(range);
  }
  widen(block.extremes, extremes);
  widen(range.extremes, extremes);
}

/** Counts these values as usual unless a fault follows soon. */
export function propose(range: UsualRange, at: number, extremes: Extremes): void {
  widen(range.waiting[1], extremes);
  if (++range.waited < QUARANTINE) return;
  accept(range, at, range.waiting[0]);
  const block = range.blocks.at(-1);
  if (block) block.points += range.waited;
  range.waiting = [range.waiting[1], []];
  range.waited = 0;
}

export function withdrawProposals(range: UsualRange): void {
  range.waiting = [[], []];
  range.waited = 0;
}

export function rememberFault(range: UsualRange, fault: UsualRange['faults'][number]): void {
  range.faults.push(fault);
  recompute(range);
}
