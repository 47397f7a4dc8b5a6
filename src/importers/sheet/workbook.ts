import { unzipSync } from 'fflate';
import readWorkbook from 'read-excel-file/node';
import { SECOND } from '../../contract/duration.ts';
import { messageOf, Refusal } from '../../contract/errors.ts';
import { plainLine, shorten } from '../../contract/text.ts';
import { type Row, tidyCell } from './rows.ts';

const MOST_UNZIPPED = 64 * 2 ** 20;
const MOST_CELLS = 5_000_000;

const columnOf = (letters: string): number => [...letters].reduce((sum, each) => sum * 26 + each.charCodeAt(0) - 64, 0);

/** A date cell is a reading of the wall clock, a hair off. One before 1900 is only a time of day. */
function textOf(value: unknown): string {
  if (!(value instanceof Date)) return tidyCell(String(value ?? '').normalize('NFKC'));
  if (Number.isNaN(value.getTime())) return '#value!';
  const text = new Date(Math.round(value.getTime() / SECOND) * SECOND).toISOString().slice(0, 19);
  return text < '1905' ? text.slice(11) : text.replace('T00:00:00', '');
}

/** The XML of each sheet, in the workbook's order. It is measured first, since a small zip can hold a great deal. */
function sheetsIn(bytes: Uint8Array): string[] {
  let size = 0;
  const files = unzipSync(bytes, {
    filter({ name, originalSize }) {
      size += originalSize;
      if (size > MOST_UNZIPPED) throw new Refusal('too_large', 'The workbook is over 64 MiB unzipped; save one sheet.');
      return /^xl\/(workbook\.xml|_rels\/workbook|worksheets\/[^/]+$)/.test(name);
    },
  });
  const text = (name: string): string => Buffer.from(files[name] ?? []).toString();
  const relations = text('xl/_rels/workbook.xml.rels').match(/<Relationship\s[^<>]*>/g) ?? [];
  return [...text('xl/workbook.xml').matchAll(/<(?:\w+:)?sheet\s[^<>]*:id="([^"]*)"/g)].map(([, id]) => {
    const [, file] = /worksheets\/([^"]+)"/.exec(relations.find((each) => each.includes(`Id="${id}"`)) ?? '') ?? [];
    const xml = text(`xl/worksheets/${file}`);
    let [width, height] = [0, 0];
    for (const [, letters = '', row] of xml.matchAll(/[<:]c r="([A-Z]+)(\d+)"/g)) {
      [width, height] = [Math.max(width, columnOf(letters)), Math.max(height, Number(row))];
    }
    if (width * height <= MOST_CELLS) return xml;
    throw new Refusal('too_large', `A sheet spans more than ${MOST_CELLS} cells; copy the rota to a new workbook.`);
  });
}

/** A merged cell holds its value once, and means it for all that it covers. */
function spreadMerged(grid: string[][], xml: string): void {
  for (const [, left = '', top, right = '', bottom] of xml.matchAll(/mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"/g)) {
    const rows = grid.slice(Number(top) - 1, Number(bottom));
    const value = rows[0]?.[columnOf(left) - 1] ?? '';
    // One that begins at the left edge and runs across is a title or a month's name.
    for (const row of rows) row.fill(value, columnOf(left) - 1, left === 'A' ? 1 : columnOf(right));
  }
}

export async function readSheets(bytes: Uint8Array): Promise<{ name: string; rows: Row[] }[]> {
  try {
    const xml = sheetsIn(bytes);
    return (await readWorkbook(Buffer.from(bytes))).map(({ sheet: name, data }, index) => {
      const grid = data.map((row) => row.map(textOf));
      spreadMerged(grid, xml[index] ?? '');
      return { name, rows: grid.flatMap((cells, at) => (cells.some(Boolean) ? [{ line: at + 1, cells }] : [])) };
    });
  } catch (error) {
    if (error instanceof Refusal) throw error;
    const why = error instanceof TypeError ? 'it is damaged' : shorten(plainLine(messageOf(error)), 100);
    throw new Refusal('invalid', `This is no xlsx workbook that can be read (${why}); save it as xlsx or CSV.`);
  }
}
