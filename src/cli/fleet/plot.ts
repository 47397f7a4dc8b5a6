import { formatAmount } from '../../contract/fleet/words.ts';

export interface Plotted {
  at: number;
  value: number | null;
  low: number | null;
  high: number | null;
  mark: 'warning' | 'critical' | null;
}

export interface PlotOptions {
  width: number;
  height: number;
  /** Makes room for zero and the whole band, so that mere noise looks as small as it is. */
  fromZero?: boolean;
  formatTime(at: number): string;
  formatValue?(value: number): string;
  paint(role: 'band' | 'warning' | 'critical', text: string): string;
}

/** A braille cell is two dots wide and four high. */
const DOTS = [
  [0x01, 0x02, 0x04, 0x40],
  [0x08, 0x10, 0x20, 0x80],
];
const LABEL_WIDTH = 8;

type Span = [number, number];

const widened = (span: Span | undefined, low: number, high: number): Span =>
  span ? [Math.min(span[0], low), Math.max(span[1], high)] : [low, high];

/** Lines that show a series over its band, with `!` under warnings and `▲` under critical alerts. */
export function plot(points: readonly Plotted[], options: PlotOptions): string[] {
  const { height, paint, formatValue = formatAmount } = options;
  const width = Math.max(10, options.width - LABEL_WIDTH - 2);
  const [start = 0, end = 0] = [points[0]?.at, points.at(-1)?.at];
  let range: Span | undefined;
  for (const { value } of points) if (value !== null) range = widened(range, value, value);
  if (!range) return ['No values to plot.'];
  if (options.fromZero) for (const { high } of points) range = widened(range, 0, high ?? 0);
  const [bottom, top] = range[1] > range[0] ? range : [Math.min(0, range[0]), Math.max(range[1] * 2, 1)];
  const dotRow = (value: number): number => Math.round(((top - value) / (top - bottom)) * (height * 4 - 1));
  const dotColumn = (at: number): number => Math.round(((at - start) / (end - start || 1)) * (width * 2 - 1));

  // Each column keeps its lowest and highest value, so that no spike is lost however long the series.
  const strokes: (Span | undefined)[] = [];
  const bands: (Span | undefined)[] = [];
  const marks: Plotted['mark'][] = new Array(width).fill(null);
  points.forEach(({ at, value, low, high, mark }, index) => {
    const before = points[index - 1];
    const [from, to] = [dotColumn(before?.at ?? at), dotColumn(at)];
    for (let column = Math.min(from + 1, to); column <= to; column++) {
      const cell = column >> 1;
      if (low !== null && high !== null) bands[cell] = widened(bands[cell], dotRow(high) >> 2, dotRow(low) >> 2);
      if (mark && marks[cell] !== 'critical') marks[cell] = mark;
      if (value === null) continue;
      const origin = before?.value ?? value;
      const along = (x: number): number =>
        dotRow(to === from ? value : origin + ((value - origin) * (x - from)) / (to - from));
      const [left, right] = [along(column - 1), along(column)];
      strokes[column] = widened(strokes[column], Math.min(left, right), Math.max(left, right));
    }
  });

  const cellAt = (row: number, cell: number): string => {
    let dots = 0;
    DOTS.forEach((bits, side) => {
      const [from = 1, to = 0] = strokes[cell * 2 + side] ?? [];
      bits.forEach((bit, dot) => {
        if (row * 4 + dot >= from && row * 4 + dot <= to) dots |= bit;
      });
    });
    const [mark, [from = 1, to = 0] = []] = [marks[cell], bands[cell]];
    if (dots === 0) return row >= from && row <= to ? paint('band', '░') : ' ';
    const glyph = String.fromCharCode(0x2800 + dots);
    return mark ? paint(mark, glyph) : glyph;
  };
  const labels = new Map([
    [0, top],
    [height >> 1, top - ((top - bottom) * ((height >> 1) + 0.5)) / height],
    [height - 1, bottom],
  ]);
  const rows = Array.from({ length: height }, (_, row) => {
    const label = labels.get(row);
    const axis = label === undefined ? `${' '.repeat(LABEL_WIDTH)} │` : `${formatValue(label).padStart(LABEL_WIDTH)} ┤`;
    return (axis + marks.map((_, cell) => cellAt(row, cell)).join('')).trimEnd();
  });
  const axis = marks.map((mark) => (mark ? paint(mark, mark === 'critical' ? '▲' : '!') : '─')).join('');
  const [first, last] = [options.formatTime(start), options.formatTime(end)];
  const margin = ' '.repeat(LABEL_WIDTH + 1);
  return [...rows, `${margin}└${axis}`, `${margin} ${first} ${last.padStart(width - first.length - 1)}`];
}
