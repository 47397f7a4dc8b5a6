// A series as a line over the band that the detector expects it to keep to.
import type { Chart, Metric } from '../../../contract/fleet/index.ts';
import { formatMeasure } from '../../../contract/fleet/words.ts';
import { bold, firstFitting, fit, joined, type Line, muted, spread, toned, widthOf } from '../../text/line.ts';
import { sparkline } from '../../text/sparkline.ts';
import { blank, merged, write } from '../../text/strip.ts';
import { moment } from '../../text/time.ts';

export const METRIC_NAMES: Record<Metric, string> = {
  duration: 'median duration',
  failure_rate: 'failure rate',
  throughput: 'throughput',
  depth: 'depth',
};

type Point = Chart['points'][number];

const AXIS = 10;

/** One point for each cell. Of several, the furthest from what was expected stands, so no spike is lost. */
function resampled({ points, step_ms }: Chart, cells: number): (Point | undefined)[] {
  const [start = 0, last = 0] = [points[0], points.at(-1)].map((point) => Date.parse(point?.at ?? ''));
  const place = (time: number): number => Math.floor(((time - start) / (last + step_ms - start)) * cells);
  const surprise = (point: Point | undefined): number =>
    point?.value == null ? -1 : Math.abs(point.value - (point.expected ?? 0));
  const columns = Array<Point | undefined>(cells).fill(undefined);
  for (const point of points) {
    const time = Date.parse(point.at);
    for (let x = place(time); x < Math.max(place(time) + 1, place(time + step_ms)); x++) {
      if (surprise(point) >= surprise(columns[x])) columns[x] = point;
    }
  }
  return columns;
}

function caption({ metric, unit, learning, points }: Chart, width: number): Line {
  const latest = points.findLast(({ value }) => value !== null);
  const say = (value: number | null | undefined): string => formatMeasure(Math.max(0, value ?? 0), unit);
  const figure =
    latest && bold(`${say(latest.value)}${latest.anomalous ? ' ▲' : ''}`, latest.anomalous ? 'critical' : undefined);
  const { low, high } = points.at(-1) ?? {};
  const usual = learning
    ? muted('learning what is usual')
    : [toned('faint', '░'), muted(` usual ${say(low)} – ${say(high)}`)];
  const left = joined([muted(METRIC_NAMES[metric]), figure], ' ');
  return spread(left, firstFitting(width - widthOf(left) - 2, usual, ''), width);
}

/** So that the axis reads 0, 5s, 10s, and holds still while the peak moves a little. */
function roundedUp(value: number): number {
  const unit = 10 ** Math.floor(Math.log10(value));
  return unit * ([1, 1.2, 1.6, 2, 3, 4, 5, 6, 8].find((step) => step * unit >= value) ?? 10);
}

function plot(chart: Chart, cells: number, rows: number): Line[] {
  const columns = resampled(chart, cells);
  const peak = Math.max(0, ...columns.map((point) => point?.value ?? 0));
  // The band is widest while it is young, and must not flatten the line.
  const ceiling = Math.min(
    chart.unit === '%' ? 100 : Number.POSITIVE_INFINITY,
    1.15 * (chart.points.at(-1)?.high ?? 0),
  );
  const top = roundedUp(Math.max(peak, peak > 0 ? Math.min(ceiling, 4 * peak) : ceiling) || 1);
  const rowOf = (value: number): number => Math.round((1 - Math.max(0, Math.min(1, value / top))) * (rows - 1));
  const grid = Array.from({ length: rows }, () => blank(cells));
  const put = (y: number, x: number, glyph: string, point?: Point): void =>
    write(grid[y] ?? [], x, toned(point ? (point.anomalous ? 'critical' : 'accent') : 'faint', glyph));
  for (const [x, point] of columns.entries()) {
    if (point?.low != null && point.high !== null) {
      for (let y = rowOf(point.high); y <= rowOf(point.low); y++) put(y, x, '░');
    }
    if (point?.value == null) continue;
    const [from, to] = [rowOf(columns[x - 1]?.value ?? point.value), rowOf(point.value)];
    for (let y = Math.min(from, to); y <= Math.max(from, to); y++) put(y, x, '│', point);
    put(from, x, to < from ? '╯' : '╮', point);
    put(to, x, to === from ? '─' : to < from ? '╭' : '╰', point);
  }
  return grid.map((strip, y) => {
    const labelled = y === 0 || y === rows - 1 || ((rows % 2 === 1 || rows >= 12) && rows >= 5 && y === rows >> 1);
    const label = labelled && muted(y === rows - 1 ? '0' : formatMeasure(y === 0 ? top : top / 2, chart.unit));
    return [fit(label, AXIS - 2, 'right'), toned('faint', labelled ? ' ┤' : ' │'), merged(strip)];
  });
}

/** A caption, the plot and its times, in `height` rows; in too few, a sparkline. */
export function chartLines(chart: Chart, width: number, height: number, now: number): Line[] {
  const [first, last] = [chart.points[0], chart.points.at(-1)];
  if (!first || !last || chart.points.every(({ value }) => value === null)) {
    return [muted(METRIC_NAMES[chart.metric]), muted('Nothing was reported in this time.')];
  }
  if (height < 5 || width < 24) {
    const values = resampled(chart, width).map((point) => point?.value ?? null);
    return [caption(chart, width), toned('accent', sparkline(values))];
  }
  const cells = width - AXIS;
  const [start, end] = [Date.parse(first.at), Date.parse(last.at) + chart.step_ms];
  const times = blank(cells);
  const ticks = Math.max(1, Math.floor(cells / 22));
  for (let tick = 0; tick < ticks; tick++) {
    const time = start + Math.round((((end - start) / chart.step_ms) * tick) / ticks) * chart.step_ms;
    write(times, Math.floor(((time - start) / (end - start)) * cells), muted(moment(time, now)));
  }
  write(times, cells - 3, muted('now'));
  return [caption(chart, width), ...plot(chart, cells, height - 2), [' '.repeat(AXIS), merged(times)]];
}
