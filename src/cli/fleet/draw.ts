// Sparklines and charts for the fleet's commands.
import chalk from 'chalk';
import type { Chart } from '../../contract/fleet/index.ts';
import { formatMeasure } from '../../contract/fleet/words.ts';
import { type PlotOptions, plot } from './plot.ts';

const BARS = '▁▂▃▄▅▆▇█';
const COLOURS = { band: chalk.dim, warning: chalk.yellow, critical: chalk.red };

export const coloured: PlotOptions['paint'] = (role, text) => COLOURS[role](text);

export function terminalWidth(): number {
  return Math.min(200, Math.max(50, process.stdout.columns || Number(process.env.COLUMNS) || 100));
}

export function sparkline(values: readonly (number | null)[]): string {
  const top = Math.max(...values.map((value) => value ?? 0));
  return values.map((value) => (value === null ? '·' : BARS[Math.ceil((value / (top || 1)) * 7)])).join('');
}

export function chartText({ metric, unit, learning, points }: Chart): string {
  const known = points.filter(({ value }) => value !== null);
  if (known.length < 2) return '';
  const lines = plot(
    points.map((point) => ({ ...point, at: Date.parse(point.at), mark: point.anomalous ? 'warning' : null })),
    {
      width: terminalWidth(),
      height: 6,
      fromZero: true,
      formatTime: (at) => new Date(at).toLocaleString('sv').slice(5, 16),
      formatValue: (value) => formatMeasure(value, unit),
      paint: (_, text) => text,
    },
  );
  return [`${metric.replace('_', ' ')}${learning ? ' (still learning its baseline)' : ''}`, ...lines].join('\n');
}
