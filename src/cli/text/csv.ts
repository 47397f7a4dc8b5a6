import { plainLine } from '../../contract/text.ts';

/** A spreadsheet would run text that begins like a formula, so that gets a quote mark before it. */
export function csvCell(value: unknown): string {
  const text = typeof value === 'string' ? plainLine(value).replace(/^[=+\-@]/, "'$&") : String(value);
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Under the first row's keys. */
export function csv(rows: readonly object[]): string {
  const [first] = rows;
  return first
    ? [Object.keys(first), ...rows.map(Object.values)].map((cells) => cells.map(csvCell).join(',')).join('\n')
    : '';
}
