import stringWidth from 'string-width';
import { formatDuration } from '../../contract/duration.ts';
import { plainLine, shorten } from '../../contract/text.ts';

type Cell = string | number | null | undefined;

const WIDEST = 120;

/** Aligned columns under upper-case headings; `empty` when there are no rows. */
export function table<Row>(rows: readonly Row[], columns: Record<string, (row: Row) => Cell>, empty: string): string {
  if (rows.length === 0) return empty;
  const last = Object.keys(columns).length - 1;
  // The last column is never cut, so an address there can be copied.
  const cell = (value: Cell, column: number): string =>
    shorten(plainLine(String(value ?? '-')), column === last ? Infinity : WIDEST);
  const lines = [
    Object.keys(columns),
    ...rows.map((row) => Object.values(columns).map((read, column) => cell(read(row), column))),
  ];
  const sizes = lines.map((line) => line.map((text) => stringWidth(text)));
  const widths = Object.keys(columns).map((_, column) =>
    sizes.reduce((most, size) => Math.max(most, size[column] ?? 0), 0),
  );
  return lines
    .map((line, row) =>
      line.map((text, column) => text + ' '.repeat((widths[column] ?? 0) - (sizes[row]?.[column] ?? 0))),
    )
    .map((line) => line.join('  ').trimEnd())
    .join('\n');
}

/** A line for each fact that has a value, after a column of names that is `width` wide. */
export function factLines(facts: Record<string, Cell>, width: number): string[] {
  return Object.entries(facts).flatMap(([name, value]) => (value ? `${name.padEnd(width)} ${value}` : []));
}

export function timelineTable(events: readonly { at: string; text: string }[]): string {
  return table(events, { TIME: ({ at }) => at.replace(/\.\d+/, ''), EVENT: ({ text }) => text }, '');
}

export function ago(time: string | null): string {
  return time ? `${formatDuration(Date.now() - Date.parse(time), 1)} ago` : 'never';
}
