import ICAL from 'ical.js';
import { Refusal } from '../../../contract/errors.ts';
import { parseWallTime } from '../../../contract/schedules/time.ts';

/** What is wrong with a calendar, and on which line. It quotes no whole line: a wrong file may hold secrets. */
export class CalendarError extends Refusal {
  constructor(
    readonly line: number,
    problem: string,
  ) {
    super('invalid', `line ${line}: ${problem}`);
  }
}

/** One unfolded line. ical.js reads its parameters and escapes, but only when asked: most lines are never needed. */
export class Property {
  constructor(
    readonly name: string,
    readonly line: number,
    private readonly written: string,
  ) {}

  get text(): string {
    return this.parsed().slice(3).join(',').trim();
  }

  /** The value with its escapes and separators as written. */
  get raw(): string {
    const quoted = this.written.replace(/"[^"]*"/g, (text) => ' '.repeat(text.length));
    return this.written.slice(quoted.indexOf(':') + 1).trim();
  }

  parameter(name: string): string | undefined {
    return this.written[this.name.length] === ';' ? this.parsed()[1][name]?.toString() : undefined;
  }

  private parsed(): [string, Record<string, unknown>, string, ...unknown[]] {
    try {
      return ICAL.parse.property(this.written) as [string, Record<string, unknown>, string];
    } catch {
      throw new CalendarError(this.line, `${this.name} cannot be read`);
    }
  }
}

export class Component {
  readonly properties: Property[] = [];
  readonly children: Component[] = [];

  constructor(
    readonly name: string,
    readonly line: number,
  ) {}

  all(name: string): Property[] {
    return this.properties.filter((property) => property.name === name);
  }

  first(name: string): Property | undefined {
    return this.properties.find((property) => property.name === name);
  }

  required(name: string): Property {
    const property = this.first(name);
    if (!property) throw new CalendarError(this.line, `this ${this.name} has no ${name}`);
    return property;
  }
}

function* unfolded(text: string): Generator<[line: number, text: string]> {
  let current: [number, string] | undefined;
  for (const [index, line] of text.split(/\r*\n|\r/).entries()) {
    if (current && /^[ \t]/.test(line)) {
      current[1] += line.slice(1);
    } else if (line.trim()) {
      if (current) yield current;
      current = [index + 1, line.trimStart()];
    }
  }
  if (current) yield current;
}

/** The VCALENDARs of a file. ical.js could build this tree, but would not say on which line it failed. */
export function readComponents(text: string): Component[] {
  const calendars: Component[] = [];
  const open: Component[] = [];
  let lastLine = 1;
  for (const [line, content] of unfolded(text)) {
    lastLine = line;
    const parent = open.at(-1);
    if (!parent && !/^BEGIN:VCALENDAR\s*$/i.test(content)) {
      const found = content.startsWith('<') ? '; this looks like a web page, so use the address that ends in .ics' : '';
      throw new CalendarError(line, `expected BEGIN:VCALENDAR${found}`);
    }
    const name = /^[\w-]{1,100}(?=[;:])/.exec(content)?.[0].toUpperCase();
    if (!name || !content.includes(':')) throw new CalendarError(line, 'expected NAME:value');
    const property = new Property(name, line, content);
    if (name === 'BEGIN') {
      const component = new Component(property.raw.toUpperCase().slice(0, 40), line);
      (parent?.children ?? calendars).push(component);
      open.push(component);
    } else if (name !== 'END') {
      parent?.properties.push(property);
    } else if (open.pop()?.name !== property.raw.toUpperCase()) {
      throw new CalendarError(line, `expected END:${parent?.name}, for the BEGIN on line ${parent?.line}`);
    }
  }
  if (open.length > 0) throw new CalendarError(lastLine, `the calendar is cut short: no END:${open.at(-1)?.name}`);
  if (calendars.length === 0) throw new CalendarError(1, 'the file is empty');
  return calendars;
}

export interface Stamp {
  wall: number;
  form: 'date' | 'local' | 'utc';
}

/** `20260105`, `20260105T090000` or `20260105T090000Z` */
export function readStamp(text: string, { name, line }: Property): Stamp {
  const [, year, month, day, hours, minutes, seconds, utc] =
    /^(\d{4})(\d\d)(\d\d)(?:T(\d\d)(\d\d)(\d\d)?(Z)?)?$/i.exec(text.trim()) ?? [];
  // Outlook begins its zones in 1601. Any leap year serves to check the other fields.
  const time = `${hours ?? '00'}:${minutes ?? '00'}:${seconds === '60' ? '59' : (seconds ?? '00')}`;
  const wall = Date.parse(`${year}-${month}-${day}T${time}Z`);
  if (!parseWallTime(`2000-${month}-${day}T${time}`) || Number.isNaN(wall)) {
    throw new CalendarError(line, `${name} is not a date or time such as 20260105T090000`);
  }
  return { wall, form: hours === undefined ? 'date' : utc ? 'utc' : 'local' };
}
