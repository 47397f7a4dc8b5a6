// A run's graph, one node a row with its edges in lanes, as a commit log is drawn. It fits any width.
import type { RunDetail, RunItem } from '../../../contract/workflows/runs.ts';
import { isSetback } from '../../../contract/workflows/words.ts';
import { bold, fit, type Line, muted, toned, widthOf } from '../../text/line.ts';
import { LOOKS, type Standing, stepNote, stepStanding } from './wording.ts';

export interface GraphRow {
  node: RunDetail['nodes'][number];
  items: RunItem[];
  /** The one that matters most, of several. */
  item: RunItem | undefined;
  lanes: Line;
  /** The channels that lead to it. */
  via: string;
}

interface Lane {
  target: string;
  taken: boolean;
}

const URGENT_FIRST = Object.keys(LOOKS) as Standing[];
const rank = (item: RunItem): number => URGENT_FIRST.indexOf(stepStanding(item));

/** One row's cells, between the lanes that come down to it and those that go on below. */
function draw(above: (Lane | undefined)[], below: (Lane | undefined)[], own: number, mark: Line): Line {
  const all = Array.from({ length: Math.max(above.length, below.length, own + 1) }, (_, at) => at);
  const joins = all.filter((at) => at === own || above[at] !== below[at]);
  const [left = own, right = own] = [joins[0], joins.at(-1)];
  const stroke = (glyph: string, lit: boolean): Line => toned(lit ? 'text' : 'faint', glyph);
  const carries = (at: number): boolean => Boolean((above[at] ?? below[at])?.taken);
  /** Whether a taken edge runs along the gap after this lane. */
  const lit = (gap: number): boolean => joins.some((at) => (gap < own ? at <= gap : at > gap) && carries(at));
  return all.map((at) => {
    const gap = at >= left && at < right ? stroke('─', lit(at)) : ' ';
    if (at === own) return [mark, gap];
    const between = at > left && at < right;
    if (!joins.includes(at)) return [stroke(above[at] ? (between ? '┼' : '│') : between ? '─' : ' ', carries(at)), gap];
    const [atLeft, inside, atRight] = above[at] ? '╰┴╯' : '╭┬╮';
    return [stroke((between ? inside : at < own ? atLeft : atRight) ?? '', carries(at)), gap];
  });
}

export function graphRows({ nodes, edges, items: all }: RunDetail): GraphRow[] {
  let lanes: (Lane | undefined)[] = [];
  return nodes.map((node) => {
    const items = all.filter((each) => each.node === node.id);
    const [item] = items.toReversed().sort((a, b) => rank(a) - rank(b));
    const above = lanes;
    lanes = above.map((lane) => (lane?.target === node.id ? undefined : lane));
    const free = (): number => [...lanes, undefined].findIndex((lane, at) => !lane && !above[at]);
    const arriving = above.findIndex((lane) => lane?.target === node.id);
    const own = arriving < 0 ? free() : arriving;
    const channels = items.flatMap(({ payloads }) => payloads.map(({ channel }) => channel));
    const out = edges.filter(({ source }) => source === node.id);
    // The farthest target keeps the node's own lane, so that a short branch ends without crossing it.
    for (const { id: target } of nodes.toReversed()) {
      const between = out.filter((edge) => edge.target === target);
      const taken = between.some(({ channel }) => channels.includes(channel));
      if (between.length > 0) lanes[lanes[own] ? free() : own] = { target, taken };
    }
    const look = item && LOOKS[isSetback(item.payloads[0]?.channel ?? '') ? 'stopped' : stepStanding(item)];
    const drawn = draw(above, lanes, own, look ? bold(look.glyph, look.tone) : toned('faint', '○'));
    while (lanes.length > 0 && !lanes.at(-1)) lanes = lanes.slice(0, -1);
    const via = edges.flatMap(({ target, channel }) => (target === node.id && channel !== 'default' ? channel : []));
    return { node, items, item, lanes: drawn, via: [...new Set(via)].join('|') };
  });
}

/** Gives the way to draw any of these rows, in columns that suit them all. */
export function rowDrawer(rows: GraphRow[], width: number, now: number, me?: string): (row: GraphRow) => Line {
  const label = ({ node, item, items, via }: GraphRow): Line => [
    via && muted(`${via} › `),
    item ? node.name : muted(node.name),
    items.length > 1 && muted(` ×${items.length}`),
  ];
  const lanes = Math.min(Math.floor(width / 3), Math.max(...rows.map((row) => widthOf(row.lanes))));
  const names = Math.min(Math.floor(width * 0.45), Math.max(...rows.map((row) => widthOf(label(row)))));
  const outcome = (item: RunItem): Line => {
    const [first] = item.payloads;
    const standing = stepStanding(item);
    const word = standing === 'passed' && first && first.channel !== 'default' ? first.channel : standing;
    const unhappy = (isSetback(word) || word === 'critical') && standing === 'passed';
    return fit(toned(unhappy ? 'warning' : LOOKS[standing].tone, word), 10);
  };
  return (row) => [
    fit(row.lanes, lanes),
    fit(label(row), names),
    '  ',
    row.item && [outcome(row.item), stepNote(row.item, now, me)],
  ];
}

/** The rows to show when not all fit: those around where the run stands. */
export function rowsInSight(rows: GraphRow[], height: number, at: string | undefined): GraphRow[] {
  const here = at ? rows.findIndex(({ node }) => node.id === at) : rows.findLastIndex(({ item }) => item);
  const top = Math.max(0, Math.min(rows.length - height, here - Math.floor(height / 2)));
  return rows.slice(top, top + height);
}

/** The nodes that an approval at this one lets run. */
export function afterApproval(run: RunDetail | undefined, node: string | undefined): string[] {
  const onward = run?.edges.filter(({ source, channel }) => source === node && channel === 'approved') ?? [];
  return (run?.nodes ?? []).flatMap(({ id, name, component }) =>
    onward.some(({ target }) => target === id) ? `${name} (${component})` : [],
  );
}
