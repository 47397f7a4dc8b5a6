import { Refusal } from '../../contract/errors.ts';
import { quoted, type Row } from '../sheet/rows.ts';
import { holdsDate, readClock, WEEKDAY } from './dates.ts';

/** What each column of a rota is for. */
export interface Layout {
  header: string[];
  rows: Row[];
  start: number;
  end?: number;
  startClock?: number;
  endClock?: number;
  /** Names the role of each row, when one column holds everyone. */
  role?: number;
  people: number[];
}

const ROLE = /^(role|schedule|rotation|level|tier|layer)$/i;
const COUNTING = /^(#|no\.?|id|day|weekday|day of (the )?week|week|wk|kw|month|year|hours|status)$/;
const REMARKS = /\b(notes?|comments?|remarks?|reason|description|notiz(en)?|bemerkung(en)?)\b/;
const DETAILS = /\b(phone|mobile|tel|holidays?|leave|vacation|wochentag|week (no|number))\b/;
const ASIDE = new RegExp([COUNTING, REMARKS, DETAILS].map(({ source }) => source).join('|'), 'i');
const START = /start|from|begin|^date$|^von$/i;
const END = /\b(end|ends|to|until|till|finish|bis)\b|^end/i;
const SAMPLE = 200;

export const isBlank = (cell: string): boolean =>
  /^([-–—?]*|n\/?a|tb[acd]|none|null|nan|nobody|no one|off|#n\/a)$/i.test(cell);

const isName = (cell: string): boolean =>
  /\p{L}/u.test(cell) && cell.replace(WEEKDAY, '') !== '' && !/^(week|wk|kw|w) ?\d+$/i.test(cell);

function chosenColumns(header: string[], wanted: string[]): number[] {
  return wanted.map((name) => {
    const index = header.findIndex((each) => each.toLowerCase() === name.toLowerCase());
    if (index >= 0 || /^[1-9]\d*$/.test(name)) return index >= 0 ? index : Number(name) - 1;
    const choices = header.filter(Boolean).map(quoted).join(', ');
    throw new Refusal('invalid', `No column is headed ${quoted(name)}; give its number, or one of ${choices}.`);
  });
}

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
  const others = indexes.filter((index) => !dates.includes(index) && !clocks.includes(index));
  const valuesOf = (index: number): string[] => rows.map(({ cells }) => cells[index] ?? '').filter((c) => !isBlank(c));
  const namesPeople = (index: number): boolean => {
    const values = valuesOf(index);
    const unheaded = !header[index] && values.length * 2 < rows.length;
    return !ASIDE.test(header[index] ?? '') && !unheaded && values.filter(isName).length * 2 > values.length;
  };
  const role = others.find(
    (index) => ROLE.test(header[index] ?? '') && others.some((i) => i !== index && namesPeople(i)),
  );
  const people = wanted
    ? chosenColumns(header, wanted)
    : others.filter((index) => index !== role && namesPeople(index));
  if (people.length === 0) throw new Refusal('invalid', 'No column holds people; name one with --column.');
  for (const index of wanted ? [] : indexes) {
    const used = [start, end, startClock, endClock, role, ...people].includes(index);
    if (used || valuesOf(index).length === 0) continue;
    skip(`column ${header[index] ? quoted(header[index]) : index + 1}: it is not taken for people; see --column`);
  }
  return { header, rows, start, end, startClock, endClock, role, people };
}
