import { commonest } from './duties.ts';

/** Cells `from` up to `to`, in which `turns` follow one another. */
export interface Run {
  from: number;
  to: number;
  /** Cells in a turn. */
  length: number;
  /** Where the first whole turn begins: a run may open in the middle of one. */
  anchor: number;
  /** Who takes each turn, from the one at `anchor`. */
  turns: number[];
}

// What each thing costs a reader of the config, in overrides. The cheapest telling is the one a person would write.
const LAYER = 1.5;
const TURN = 0.7;
const PART_TURN = 0.1;
const LONGEST_CYCLE = 31;
const LENGTHS_TRIED = 6;

interface Turn {
  end: number;
  holder: number;
  /** Stretches of it that someone else has. */
  exceptions: number;
}

function turnAt(cells: readonly number[], start: number, length: number): Turn {
  const gap = cells.slice(start, start + length).indexOf(0);
  const held = cells.slice(start, start + (gap < 0 ? length : gap));
  const [holder = 0] = commonest(held)[0] ?? [];
  const exceptions = held.filter((cell, at) => cell !== holder && cell !== held[at - 1]).length;
  return { end: start + held.length, holder, exceptions };
}

export function turnOf({ anchor, length, turns }: Run, cell: number): number {
  return turns.at(Math.floor((cell - anchor) / length) % turns.length) ?? 0;
}

/**
 * Cuts a sequence into the runs that tell it most briefly, counting each cell that a run gets wrong as an override.
 * 0 is nobody, which no run covers. It is a shortest path over the cells; a run is followed only while it is mostly
 * right and no dearer than starting afresh, which keeps the search near linear. Only `unbroken` cells in a row touch,
 * so an override of a longer turn comes in pieces.
 */
export function findRuns(cells: readonly number[], unbroken = Number.POSITIVE_INFINITY): { runs: Run[]; cost: number } {
  const stretchEnds: number[] = [];
  for (let at = cells.length - 1; at >= 0; at--) {
    stretchEnds[at] = cells[at + 1] === cells[at] ? (stretchEnds[at + 1] ?? 0) : at + 1;
  }
  const stretches = cells.flatMap((cell, at) => (cell && cell !== cells[at - 1] ? [(stretchEnds[at] ?? 0) - at] : []));
  const lengths = new Set([
    ...commonest(stretches)
      .slice(0, LENGTHS_TRIED)
      .map(([length]) => length),
    1,
  ]);
  const kinds = Math.max(...cells) + 1;
  const longestCycle = Math.min(Math.max(LONGEST_CYCLE, kinds), 2 * kinds + 4);
  const known = new Map([...lengths].map((length) => [length, [] as Turn[]]));
  const best = [0, ...cells.map(() => Number.POSITIVE_INFINITY)];
  const arrival: ({ from: number; anchor: number; length: number; cycle: number } | undefined)[] = [];
  const reach = (to: number, cost: number, how: (typeof arrival)[number]): void => {
    if (cost >= (best[to] ?? 0) - 1e-9) return;
    best[to] = cost;
    arrival[to] = how;
  };

  function follow(from: number, anchor: number, length: number, cycle: number): void {
    const [turns = [], how, price] = [known.get(length), { from, anchor, length, cycle }, LAYER + TURN * cycle];
    const votes = new Map<number, number>();
    const most: number[] = [];
    const pieces = Math.max(1, Math.ceil(length / unbroken));
    let wrong = anchor > from ? PART_TURN : 0;
    for (let [at, count] = [from, 0]; cells[at]; count++) {
      if (at >= anchor) turns[at] ??= turnAt(cells, at, length);
      const turn = (at >= anchor && turns[at]) || { end: anchor, holder: cells[at] ?? 0, exceptions: 0 };
      const place = count % cycle;
      // A rotation may be replaced in the middle of a turn.
      const cut = stretchEnds[at] ?? 0;
      if (cut < turn.end && count + 1 >= cycle && votes.get(place * kinds + (cells[at] ?? 0)) === most[place]) {
        reach(cut, (best[from] ?? 0) + price + wrong + PART_TURN, how);
      }
      const agreeing = (votes.get(place * kinds + turn.holder) ?? 0) + 1;
      votes.set(place * kinds + turn.holder, agreeing);
      if (agreeing > (most[place] ?? 0)) most[place] = agreeing;
      else wrong += pieces;
      wrong += turn.exceptions;
      at = turn.end;
      const cost = (best[from] ?? 0) + price + wrong;
      if (cost >= (best[at] ?? 0) + price - 1e-9 || wrong > pieces * (3 + count / 2)) return;
      if (count + 1 >= cycle) reach(at, cost, how);
    }
  }

  for (const [from, cell] of cells.entries()) {
    const cost = best[from] ?? 0;
    if (cost === Number.POSITIVE_INFINITY) continue;
    const end = stretchEnds[from] ?? 0;
    reach(end, cell ? cost + LAYER + TURN : cost, { from, anchor: from, length: end - from, cycle: cell ? 1 : 0 });
    for (const length of cell ? lengths : []) {
      for (let cycle = 1; cycle <= longestCycle; cycle++) {
        follow(from, from, length, cycle);
        if (end - from < length && cells[from - 1] !== cell) follow(from, end, length, cycle);
      }
    }
  }

  const runs: Run[] = [];
  for (let to = cells.length, how = arrival[to]; how; to = how.from, how = arrival[to]) {
    const { from, anchor, length, cycle } = how;
    const takers: number[][] = Array.from({ length: cycle }, () => []);
    if (anchor > from) takers.at(-1)?.push(cells[from] ?? 0);
    for (let at = anchor; at < to; at += length) {
      takers[((at - anchor) / length) % cycle]?.push(turnAt(cells, at, Math.min(length, to - at)).holder);
    }
    if (cycle > 0) runs.unshift({ from, to, anchor, length, turns: takers.map((all) => commonest(all)[0]?.[0] ?? 0) });
  }
  return { runs, cost: best.at(-1) ?? 0 };
}
