import { cellsOf } from '../../text/cells.ts';
import { type Span, textOf } from '../../text/line.ts';
import { blank, type Strip, write } from '../../text/strip.ts';
import type { Tone } from '../../themes/roles.ts';
import type { Range, Stretch } from './stretches.ts';

/** A range of time laid over a row of cells. */
export interface Scale extends Range {
  cells: number;
}

export const MARKS = { shift: '', override: '◆', swap: '◇' } as const;

const placeOf = ({ start, end, cells }: Scale, time: number): number => ((time - start) / (end - start)) * cells;

/** The first cell that mostly lies at or after `time`. */
export const cellOf = (scale: Scale, time: number): number => Math.round(placeOf(scale, time));

/** Which stretch each cell shows. A gap or an override too short for a cell still gets one. */
function owners(stretches: readonly Stretch[], scale: Scale, final: boolean): (Stretch | undefined)[] {
  const cells = Array<Stretch | undefined>(scale.cells).fill(undefined);
  const rank = ({ users, kind }: Stretch): number => {
    if (users.length === 0) return final ? 2 : -1;
    return Number(kind !== 'shift');
  };
  for (const stretch of stretches.toSorted((a, b) => rank(a) - rank(b))) {
    if (stretch.end <= scale.start || stretch.start >= scale.end) continue;
    const [from, to] = [Math.max(0, cellOf(scale, stretch.start)), cellOf(scale, stretch.end)];
    if (rank(stretch) > 0 || (!final && stretch.users.length > 0))
      cells.fill(stretch, Math.min(from, scale.cells - 1), Math.max(to, from + 1));
    else cells.fill(stretch, from, to);
  }
  return cells;
}

/** `filled` is the final row. A `line` is thin, and so is a `layer`, whose empty times are no gaps. */
type Style = 'filled' | 'line' | 'layer';

function bar({ users, kind }: Stretch, cells: number, style: Style, tone: Tone): Span {
  if (users.length === 0) {
    if (style === 'layer') return { text: ' '.repeat(cells), tone: 'faint' };
    const word = cells >= 3 ? 'gap' : '';
    return { text: word.padStart((cells + word.length) >> 1, '░').padEnd(cells, '░'), tone: 'critical', bold: true };
  }
  const fill = style === 'filled';
  const whole = cellsOf(textOf(users.join('+')));
  const mark = style !== 'layer' && cells > 1 ? MARKS[kind] : '';
  // Names that touch read as one word, so a bar too short for its name and an edge gives only the initial.
  const cramped = cells <= whole.length && cells < 5;
  const name = cramped ? whole.slice(0, fill || cells > 1 ? 1 + Number(whole[1] === '') : 0) : whole;
  // Without colour, the edge is all that parts one bar from the next.
  const lead = mark || (fill && cells > 1 ? '▏' : '');
  const shown = [...lead, ...name].slice(0, cells);
  if (name[cells - lead.length] === '') shown[cells - 1] = ' ';
  const rest = cells - shown.length;
  const tail = fill ? (mark ? '━' : ' ').repeat(rest) : '─'.repeat(rest).replace(/──$/, '─ ');
  return { text: shown.join('') + tail, tone, fill };
}

/** A named bar for each stretch. */
export function bars(stretches: readonly Stretch[], scale: Scale, toneOf: (name: string) => Tone, style: Style): Strip {
  const strip = blank(scale.cells);
  const cells = owners(stretches, scale, style !== 'layer');
  for (let from = 0, to = 0; from < cells.length; from = to) {
    const stretch = cells[from];
    while (to < cells.length && cells[to] === stretch) to++;
    if (stretch) write(strip, from, bar(stretch, to - from, style, toneOf(stretch.users[0] ?? '')));
  }
  return strip;
}

/** Runs a marker's line through a row, passing behind any name. */
export function cross(strip: Strip, at: number, marker: Span): Strip {
  const cell = strip[at];
  if (!cell || !/^[ ─━░▏]$/.test(cell.text)) return strip;
  return strip.with(at, cell.fill ? { ...cell, text: marker.text } : marker);
}
