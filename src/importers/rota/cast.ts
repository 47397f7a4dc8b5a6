import { Refusal } from '../../contract/errors.ts';
import { quoted, type Row } from '../sheet/rows.ts';
import { WEEKDAY } from './dates.ts';

/** The columns that say who is on call. */
export interface Cast {
  /** Names the role of each row, when one column holds everyone. */
  role?: number;
  people: number[];
  /** For a column of people, the one that holds their email addresses. */
  emails: Map<number, number>;
  /** Names whoever takes a row over from its one person. */
  standIn?: number;
  /** The columns are headed by people, and a mark says whose row it is. */
  marked: boolean;
}

const ROLE = /^(role|schedule|rotation|level|tier|layer)$/i;
/** These name a role only where several rows have one date. */
const ROW_KIND = /^(team|squad|service|shift|region)$/i;
const COUNTING = /^(#|no\.?|id|day|weekday|day of (the )?week|week|wk|kw|month|year|hours|status)$/;
const REMARKS = /\b(notes?|comments?|remarks?|reason|description|notiz(en)?|bemerkung(en)?)\b/;
const DETAILS = /\b(phone|mobile|tel|holidays?|leave|vacation|wochentag|week (no|number))\b/;
const ASIDE = new RegExp([COUNTING, REMARKS, DETAILS].map(({ source }) => source).join('|'), 'i');
/** Words that are about the person beside them, or about the row. Alone, such a column is the people. */
const ABOUT = /^(team|squad|service|shift|region|location|office|time ?zone|tz|contact)$|\b(slack|handle|telegram)\b/i;
const STAND_IN = /\b(swap(s|ped)?|overrides?|replace(d|ment)|stand[- ]?in|substitute|cover(ed)?|tausch)\b/i;

export const isBlank = (cell: string): boolean =>
  /^([-–—?]*|n\/?a|tb[acd]|none|null|nan|nobody|no one|off|#n\/a)$/i.test(cell) ||
  /^((bank |public )?holiday|closed|vacant|unassigned)$/i.test(cell);

export const isMark = (cell: string): boolean => /^(x|yes|true|on[- ]?call|[✓✔✅●•]\ufe0f?)$/iu.test(cell);

const isName = (cell: string): boolean =>
  /\p{L}/u.test(cell) &&
  !isMark(cell) &&
  cell.replace(WEEKDAY, '') !== '' &&
  !/^((week|wk|kw|w) ?\d+|no|false)$/i.test(cell);

function chosenColumns(header: string[], wanted: string[]): number[] {
  return wanted.map((name) => {
    const index = header.findIndex((each) => each.toLowerCase() === name.toLowerCase());
    if (index >= 0 || /^[1-9]\d*$/.test(name)) return index >= 0 ? index : Number(name) - 1;
    const choices = header.filter(Boolean).map(quoted).join(', ');
    throw new Refusal('invalid', `No column is headed ${quoted(name)}; give its number, or one of ${choices}.`);
  });
}

/** Sorts the columns that hold no time into people, and what only says more about them. */
export function castOf(header: string[], rows: Row[], others: number[], repeats: boolean, wanted?: string[]): Cast {
  const heading = (index: number): string => header[index] ?? '';
  const valuesOf = (index: number): string[] => rows.map(({ cells }) => cells[index] ?? '').filter((c) => !isBlank(c));
  const isSparse = (index: number): boolean => valuesOf(index).length * 2 < rows.length;
  const mostly = (index: number, test: (cell: string) => boolean): boolean =>
    valuesOf(index).filter(test).length * 2 > valuesOf(index).length;
  const hasNights = header.some((each) => /\bnight/i.test(each));
  const hasWeekends = header.some((each) => /\bweekend/i.test(each));
  const isAside = (text: string): boolean =>
    ASIDE.test(text) && !(hasNights && /^day$/i.test(text)) && !(hasWeekends && /^weekday$/i.test(text));
  const worded = others.filter((at) => !isAside(heading(at)) && (heading(at) || !isSparse(at)) && mostly(at, isName));
  // A short list beyond an empty column, such as of phone numbers, is a table of its own.
  const edge = others.find((at) => at > (worded[0] ?? at) && !heading(at) && valuesOf(at).length === 0);
  const named = worded.filter((at) => edge === undefined || at < edge || !isSparse(at));

  const namesRole = (at: number): boolean => ROLE.test(heading(at)) || (repeats && ROW_KIND.test(heading(at)));
  const role = others.find((at) => namesRole(at) && named.some((other) => other !== at));
  const cast: Cast = { role, people: [], emails: new Map(), marked: false };
  if (wanted) return { ...cast, people: chosenColumns(header, wanted) };

  const candidates = named.filter((at) => at !== role);
  const plain = candidates.filter((at) => !ABOUT.test(heading(at)));
  for (const at of plain.length > 0 ? plain : candidates) {
    const before = cast.people.at(-1);
    if (before === undefined) cast.people.push(at);
    else if (/\be-?mail/i.test(heading(at)) && !mostly(before, (cell) => cell.includes('@')))
      cast.emails.set(before, at);
    else if (STAND_IN.test(heading(at)) && isSparse(at)) cast.standIn = at;
    else cast.people.push(at);
  }
  if (cast.standIn !== undefined && cast.people.length > 1) {
    const doubt = `Column ${quoted(heading(cast.standIn))} does not say in which role its people stand in`;
    throw new Refusal('invalid', `${doubt}; write them in that role's column, or pick the roles with --column.`);
  }
  if (cast.people.length > 0) return cast;
  const people = others.filter((at) => heading(at) && !isAside(heading(at)) && valuesOf(at).some(isMark));
  if (people.length < 2) throw new Refusal('invalid', 'No column holds people; name one with --column.');
  return { ...cast, people, marked: true };
}
