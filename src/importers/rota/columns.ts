import { Refusal } from '../../contract/errors.ts';
import { quoted, type Row } from '../sheet/rows.ts';
import { type Cast, castOf, isBlank } from './cast.ts';
import { holdsDate, readClock, readHours } from './dates.ts';

/** What each column of a rota is for. */
export interface Layout extends Cast {
  header: string[];
  rows: Row[];
  start: number;
  end?: number;
  startClock?: number;
  endClock?: number;
  /** Holds both times of day, as `08:00-20:00`. */
  hours?: number;
  /** Each date is the last day of its week. */
  weekEnding: boolean;
}

const WEEK_ENDING = /^(week end(ing|s)|w\/e)\b/i;
const START = /start|from|begin|^date$|^von$/i;
const END = /\b(end|ends|to|until|till|finish|bis)\b|^end/i;
const SAMPLE = 200;

/** Finds the table among titles and footnotes. `skip` is told of each row and column that is not part of the rota. */
export function layoutOf(all: Row[], wanted: string[] | undefined, skip: (why: string) => void): Layout {
  const filled = ({ cells }: Row): number => cells.filter(Boolean).length;
  const dated = all.slice(0, SAMPLE).filter((row) => filled(row) > 1 && row.cells.some(holdsDate));
  const indexes = Array.from({ length: Math.max(0, ...all.map(({ cells }) => cells.length)) }, (_, index) => index);
  const holding = (test: (cell: string) => boolean): number[] =>
    indexes.filter((index) => dated.filter(({ cells }) => test(cells[index] ?? '')).length * 2 > dated.length);
  const dates = holding(holdsDate);
  const [firstDate] = dates;
  if (firstDate === undefined) {
    const lack = all.some(filled) ? 'No column holds dates' : 'The sheet is empty';
    throw new Refusal('invalid', `${lack}. Rows should look like 2026-01-05,ada or start,end,person.`);
  }
  if (dates.length > 3) {
    throw new Refusal('invalid', 'The dates run across the sheet; paste it transposed, so each has a row.');
  }
  const isData = (row: Row): boolean => holdsDate(row.cells[firstDate] ?? '');
  const isHeader = (row: Row): boolean =>
    filled(row) > 1 && !row.cells.some((cell) => /^\d+[-/.]\d|^:?-{3}/.test(cell));
  // A title may hold a date too, as in "Updated, 2026-01-02", so the table starts at two rows of dates together.
  const firstData = all.findIndex((row, at) => isData(row) && filled(row) > 1 && !(all[at + 1] && isHeading(at + 1)));
  function isHeading(at: number): boolean {
    const row = all[at];
    return Boolean(row && !isData(row) && isHeader(row) && at <= 5 && /date|start|from|week/i.test(row.cells.join()));
  }
  const top = all.slice(0, Math.max(0, firstData)).findLastIndex((row) => !isData(row) && isHeader(row));
  const header = (all[top]?.cells ?? []).map((cell) => cell.replace(/^# (?=.)|[:*]+$/g, '').trim());

  const start = dates.find((index) => START.test(header[index] ?? '') && !END.test(header[index] ?? '')) ?? firstDate;
  const end = dates.find((index) => index !== start && (END.test(header[index] ?? '') || !header[index]));
  if (header[start] && dates.some((index) => index !== start && header[index] === header[start])) {
    throw new Refusal('invalid', 'Two tables stand side by side; move the second below the first.');
  }
  const [hours] = holding((cell) => readHours(cell) !== undefined);
  const clocks = holding((cell) => readClock(cell) !== undefined);
  const endClock = clocks.find((index) => END.test(header[index] ?? '')) ?? clocks[1];
  const startClock = clocks.find((index) => index !== endClock);

  const rows = all.slice(top + 1).filter((row) => {
    const when = row.cells[start] ?? '';
    // Anything that begins like a date is kept, so that a mistyped one is refused and not passed over.
    if (holdsDate(when) || (/^\d/.test(when) && filled(row) > 1)) return true;
    const repeatsHeader = when !== '' && row.cells.join() === all[top]?.cells.join();
    if (filled(row) > 1 && !repeatsHeader) skip(`line ${row.line} (${quoted(row.cells.join(' '))}): it has no date`);
    return false;
  });
  const others = indexes.filter((index) => ![...dates, ...clocks, hours].includes(index));
  const when = ({ cells }: Row): string => [start, startClock, hours].map((index) => cells[index ?? -1]).join();
  const cast = castOf(header, rows, others, new Set(rows.map(when)).size < rows.length, wanted);
  const used = [
    start,
    end,
    startClock,
    endClock,
    hours,
    cast.role,
    cast.standIn,
    ...cast.people,
    ...cast.emails.values(),
  ];
  for (const index of wanted ? [] : indexes) {
    if (used.includes(index) || rows.every(({ cells }) => isBlank(cells[index] ?? ''))) continue;
    skip(`column ${header[index] ? quoted(header[index]) : index + 1}: it is not taken for people; see --column`);
  }
  const weekEnding = end === undefined && WEEK_ENDING.test(header[start] ?? '');
  return { header, rows, start, end, startClock, endClock, hours, weekEnding, ...cast };
}
