import { DateTime, IANAZone } from 'luxon';
import { DAY } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { User } from '../../contract/people.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { counted } from '../../contract/text.ts';
import { type Shift, stretchesOf, written } from '../coverage.ts';
import { cleanName, type Draft } from '../draft.ts';
import type { Subject } from '../report.ts';
import { quoted } from '../sheet/rows.ts';
import { layoutOf } from './columns.ts';
import { type Duty, type DutyOptions, dutiesOf } from './duties.ts';
import { type FileOptions, readRows } from './file.ts';
import { Names } from './names.ts';
import { rotationsOf } from './rotations.ts';

export interface RotaOptions extends FileOptions, DutyOptions {
  timezone: string;
  /** For the schedule, or to go before each role's name. */
  name?: string;
  column?: string[];
  /** `AS IN THE SHEET=NAME` */
  person?: string[];
  /** The last rotations go on after the sheet ends. */
  continue?: boolean;
}

/** Headings that say there is a person, and not what their role is. */
const NO_ROLE = /^(|person|people|name|who|user|engineer|on[- ]?call|assignee|e-?mail)$/;
const MOST_ROLES = 50;

function scheduleName(role: string, roles: number, given: string | undefined): string {
  if (roles === 1) return given ?? (NO_ROLE.test(role) ? 'rota' : role);
  return [given, role].filter(Boolean).join('-') || 'rota';
}

/** As in a schedule: a skipped time comes when the clock jumps, a repeated one the first time round. */
function instantOf(wall: number, zone: IANAZone): number {
  const [before = 0, after = 0] = [wall - DAY, wall + DAY].map((at) => wall - zone.offset(at) * 60_000);
  const reading = (at: number): number => at + zone.offset(at) * 60_000;
  if (before === after || reading(before) === wall) return before;
  let at = after;
  while (reading(at) < wall) at += 60_000;
  return at;
}

function addSchedule(draft: Draft, subject: Subject, shifts: Shift[], options: RotaOptions): void {
  const { timezone } = options;
  const { layers, overrides } = rotationsOf(shifts, options.continue ?? false);
  const stretches = stretchesOf(shifts, { start: 0, end: Number.POSITIVE_INFINITY });
  const gaps = stretches.filter(({ end }, at) => end < (stretches[at + 1]?.start ?? end));
  if (gaps[0]) {
    const found = `the sheet has nobody ${counted(gaps.length, 'time')}, first at ${written(gaps[0].end)}`;
    draft.note(subject, `${found}; if an empty cell means the one above, add --blank same`);
  }
  const zone = IANAZone.create(timezone);
  const instants = new Map<number, number>();
  const instant = (wall: number): number =>
    instants.get(wall) ?? instants.set(wall, instantOf(wall, zone)).get(wall) ?? 0;
  const range = { start: instant(stretches[0]?.start ?? 0), end: instant(stretches.at(-1)?.end ?? 0) };
  if (layers.length === 0 || layers.every(({ until }) => until)) {
    const last = DateTime.fromMillis(range.end, { zone }).toFormat('yyyy-LL-dd HH:mm');
    const fix = options.continue ? '' : '; --continue keeps the last rotation going';
    draft.note(subject, `nobody is on call from ${last} (${timezone}), where the sheet ends${fix}`);
  }
  const inZone = stretches.flatMap(({ start, end, users }) => {
    return users.map((user) => ({ user, start: instant(start), end: instant(end) }));
  });
  const fields = { timezone, layers, overrides: overrides.length > 0 ? overrides : undefined };
  draft.add(subject, fields, { rendering: { range, shifts: inZone, asIs: true } });
}

/** Two rows for one time may be meant, but more often one was copied and its date left as it was. */
function noteOverlap(duties: readonly Duty[], note: (why: string) => void): void {
  const latest = new Map<string, Duty>();
  for (const duty of duties) {
    const before = latest.get(duty.role);
    if (before && before.end > duty.start && before.line !== duty.line && before.who !== duty.who) {
      note(`lines ${before.line} and ${duty.line} both cover ${written(duty.start)}, so both are on call`);
      return;
    }
    if (!before || duty.end > before.end) latest.set(duty.role, duty);
  }
}

/** Reads a spreadsheet into `draft`: a schedule for each role, and a user for each name that is new. */
export async function readRota(draft: Draft, bytes: Buffer, options: RotaOptions): Promise<void> {
  if (!IANAZone.isValidZone(options.timezone)) {
    const hint = didYouMean(options.timezone, Intl.supportedValuesOf('timeZone')) || ', such as Europe/Berlin';
    throw new Refusal('invalid', `--timezone ${quoted(options.timezone)} is not an IANA time zone${hint}.`);
  }
  const sheet = { kind: 'sheet', name: '' };
  const note = (why: string): void => draft.note(sheet, why);
  draft.progress('reading the sheet');
  const layout = layoutOf(await readRows(bytes, options, note), options.column, (why) => draft.skip(sheet, why));
  const all = dutiesOf(layout, options, options.timezone, note).map((duty) => ({
    ...duty,
    role: duty.role.toLowerCase(),
  }));
  const headings = [...new Set(all.map(({ role }) => role))];
  if (headings.length > MOST_ROLES) {
    throw new Refusal('too_large', `The sheet has over ${MOST_ROLES} roles; pick their columns with --column.`);
  }
  const roles = headings.map((role) => {
    const name = cleanName(scheduleName(role, headings.length, options.name), 'rota');
    return { role, name, id: name };
  });
  draft.list('schedules', roles);
  draft.checkScope();

  const wanted = new Set(roles.filter((each) => draft.wants('schedules', each)).map(({ role }) => role));
  const duties = all.filter(({ role }) => wanted.has(role));
  noteOverlap(duties, note);
  const users = draft.existing<User>('users');
  const names = new Names(users, options.person ?? [], note);
  const people = names.read(duties);
  const viewer = users.find(({ name, role }) => role === 'viewer' && people.some((each) => each.includes(name)));
  if (viewer) {
    throw new Refusal(
      'invalid',
      `${viewer.name} is a viewer, and viewers are never paged; give them the receiver role.`,
    );
  }
  for (const { name, email } of names.added.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const subject = { kind: 'users', name };
    draft.add(subject, { email, role: 'receiver' });
    if (!email) draft.note(subject, 'is new, and has no email or phone yet');
  }
  await draft.each('schedules', roles, ({ role }, subject) => {
    const shifts = duties.flatMap(({ start, end, role: own }, at) => {
      return own === role ? (people[at] ?? []).map((user) => ({ start, end, user })) : [];
    });
    if (shifts.length > 0) addSchedule(draft, subject, shifts, options);
  });
}
