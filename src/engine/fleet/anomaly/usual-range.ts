import { DAY } from '../../../contract/duration.ts';

/** The lowest and highest value of each view; null where it had none. */
export type Extremes = ([number, number] | null)[];

const BLOCKS = 21;
/** A block is a day, or this many points of a series that has few. */
const BLOCK_POINTS = 48;
/** Points wait between one and two of these before they count, so that a fault's first steps teach nothing. */
const QUARANTINE = 12;
/** Faults must reach a level this often before it is a habit and no longer news. */
const HABIT = { brief: 2, lasting: 5 };
const MOST_FAULTS = 24;

/** The extremes of three weeks of healthy points. */
export interface UsualRange {
  blocks: { start: number; points: number; extremes: Extremes }[];
  /** Oldest first. */
  waiting: [Extremes, Extremes];
  waited: number;
  faults: { at: number; brief: boolean; extremes: Extremes }[];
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

function habit(faults: UsualRange['faults'], times: number, views: number): Extremes {
  return Array.from({ length: views }, (_, view) => {
    const reached = faults.map((fault) => fault.extremes[view]).filter((range) => !!range);
    const low = reached.map((range) => range[0]).sort((a, b) => a - b)[times - 1];
    const high = reached.map((range) => range[1]).sort((a, b) => b - a)[times - 1];
    return low === undefined || high === undefined ? null : [low, high];
  });
}

function recompute(range: UsualRange): void {
  const extremes: Extremes = [];
  for (const block of range.blocks) widen(extremes, block.extremes);
  range.faults = range.faults.filter(({ at }) => at >= (range.blocks[0]?.start ?? at)).slice(-MOST_FAULTS);
  const brief = range.faults.filter((fault) => fault.brief);
  widen(extremes, habit(range.faults, HABIT.lasting, extremes.length));
  widen(extremes, habit(brief, HABIT.brief, extremes.length));
  range.extremes = extremes;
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
