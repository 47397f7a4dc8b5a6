import { parse } from 'csv-parse/sync';
import { messageOf, Refusal } from '../../contract/errors.ts';
import { plainLine, shorten } from '../../contract/text.ts';

export interface Row {
  line: number;
  cells: string[];
}

export const DELIMITERS = ['\t', ';', '|', ','];

export const quoted = (cell: string): string => `"${shorten(plainLine(cell), 60)}"`;

/** Without stray spaces, or the `="..."` that keeps a spreadsheet from converting a value. */
export function tidyCell(cell: string): string {
  return cell
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^="(.*)"$/, '$1');
}

/** The rows that hold anything. */
export function csvRows(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  try {
    parse(text, {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      ltrim: true,
      on_record(record: string[], { lines }) {
        const cells = record.map(tidyCell);
        if (cells.some(Boolean)) rows.push({ line: lines, cells });
        return null;
      },
    });
  } catch (error) {
    throw new Refusal('invalid', `This is not CSV: ${shorten(plainLine(messageOf(error)), 200)}`);
  }
  return rows;
}

/** The reading that some cell of the column proves, or the first cell that could be read both ways. */
export function evidence<Way>(
  rows: Row[],
  column: number,
  wayOf: (cell: string) => Way | 'either' | undefined,
): { way?: Way; unclear?: string } {
  let unclear: string | undefined;
  for (const { line, cells } of rows) {
    const way = wayOf(cells[column] ?? '');
    if (way === 'either') unclear ??= `Line ${line}: ${quoted(cells[column] ?? '')}`;
    else if (way !== undefined) return { way };
  }
  return { unclear };
}
