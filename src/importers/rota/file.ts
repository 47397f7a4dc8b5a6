import { Refusal } from '../../contract/errors.ts';
import { decodeText } from '../../contract/text.ts';
import { csvRows, DELIMITERS, quoted, type Row } from '../sheet/rows.ts';
import { holdsDate } from './dates.ts';

export interface FileOptions {
  sheet?: string;
  encoding?: string;
}

const MOST_ROWS = 20_000;
const MOST_COLUMNS = 200;

const isDated = ({ cells }: Row): boolean => cells.slice(0, MOST_COLUMNS).some(holdsDate);

async function textOf(bytes: Buffer, encoding: string | undefined, note: (why: string) => void): Promise<string> {
  if (encoding) {
    const { default: iconv } = await import('iconv-lite');
    if (iconv.encodingExists(encoding)) return iconv.decode(bytes, encoding);
    throw new Refusal('invalid', `${quoted(encoding)} is no encoding; write one such as windows-1251 or shift_jis.`);
  }
  const text = decodeText(bytes);
  // UTF-8, even with a damaged letter, or UTF-16.
  if (text === new TextDecoder().decode(bytes) || bytes.includes(0)) return text;
  // A Western word has an accent here and there. Another script, misread, is little else.
  const [garbled] =
    /[^\s,;"]*([\u0080-\uffff]{3}|[\ufffd\u00a1-\u00bf][a-z])[^\s,;"]*/i.exec(text.slice(0, 100_000)) ?? [];
  if (!garbled) {
    note('the file is not UTF-8 and is read as Windows-1252; if a name looks wrong, give --encoding');
    return text;
  }
  const likely = (await import('chardet')).default.detect(bytes) ?? 'windows-1251';
  throw new Refusal('invalid', `The file is not UTF-8 (${quoted(garbled)}); give --encoding, which may be ${likely}.`);
}

function rowsOfText(text: string): Row[] {
  const top = text.slice(0, 50_000).split(/\r\n?|\n/, 60);
  const fits = (mark: string): number =>
    top.filter(
      (line) => line.includes(mark) && line.split(mark, 20).some((cell) => holdsDate(cell.replace(/["=]/g, ''))),
    ).length;
  const [best] = DELIMITERS.map((mark) => ({ mark, lines: fits(mark) })).sort((a, b) => b.lines - a.lines);
  return csvRows(text, best?.lines ? best.mark : ',');
}

async function rowsOfWorkbook(bytes: Buffer, wanted: string | undefined): Promise<Row[]> {
  const sheets = await (await import('../sheet/workbook.ts')).readSheets(bytes);
  const found = sheets.filter(({ name, rows }) =>
    wanted ? name.toLowerCase() === wanted.toLowerCase() : rows.slice(0, 200).some(isDated),
  );
  if (found.length === 1 || (found.length === 0 && !wanted)) return found[0]?.rows ?? [];
  const names = (wanted ? sheets : found).map(({ name }) => quoted(name)).join(', ');
  const why = wanted ? `There is no sheet ${quoted(wanted)}` : 'Several sheets hold dates';
  throw new Refusal('invalid', `${why}; pick one of ${names} with --sheet.`);
}

/** The rows of an xlsx or CSV file, whatever its name says it is. */
export async function readRows(bytes: Buffer, options: FileOptions, note: (why: string) => void): Promise<Row[]> {
  const magic = bytes.toString('hex', 0, 4);
  if (magic === 'd0cf11e0') {
    throw new Refusal('invalid', 'This is an old .xls workbook, or one with a password; save it as xlsx or CSV.');
  }
  const rows =
    magic === '504b0304'
      ? await rowsOfWorkbook(bytes, options.sheet)
      : rowsOfText((await textOf(bytes, options.encoding, note)).normalize('NFKC').replace(/[\u200b\ufeff]/g, ''));
  if (rows.length > MOST_ROWS || rows.some(({ cells }) => cells.findLastIndex(Boolean) >= MOST_COLUMNS)) {
    throw new Refusal('too_large', `A rota has at most ${MOST_ROWS} rows and ${MOST_COLUMNS} columns; split it.`);
  }
  return rows.map(({ line, cells }) => ({ line, cells: cells.slice(0, MOST_COLUMNS) }));
}
