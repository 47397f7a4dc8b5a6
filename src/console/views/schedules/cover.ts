// Overrides and swaps, made from a place on the timeline.
import { DateTime } from 'luxon';
import { DAY, formatDuration, iso, parseDuration } from '../../../contract/duration.ts';
import { Refusal } from '../../../contract/errors.ts';
import type { OnCallNow, Override, Swap } from '../../../contract/schedules/index.ts';
import type { Shell } from '../../shell/shell.ts';
import { type Line, muted } from '../../text/line.ts';
import { zoned } from '../../text/time.ts';
import { type Field, form } from '../../widgets/form.tsx';
import { choose, confirm } from '../../widgets/menu.tsx';
import { type Range, rangeOf } from './stretches.ts';
import { rangeText } from './wording.ts';

export interface Place {
  schedule: string;
  /** Whose clock the form's times are on. */
  zone: string;
  start: number;
  /** Left out, the end of the shift or gap that holds `start`. */
  end?: number;
}

const WRITTEN = 'yyyy-MM-dd HH:mm';

/** A date and time, a time of day after `after`, a length from `after`, or `now`. */
function readTime(text: string, after: number, zone: string): number | undefined {
  if (text.toLowerCase() === 'now') return after;
  const length = parseDuration(text);
  if (length) return after + length;
  const [, hour, minute] = /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(text) ?? [];
  if (hour) {
    const time = zoned(after, zone).set({ hour: Number(hour), minute: Number(minute), second: 0, millisecond: 0 });
    return (time.toMillis() > after ? time : time.plus({ days: 1 })).toMillis();
  }
  const time = DateTime.fromISO(text.replace(/\s+/, 'T'), { zone, locale: 'en-US' });
  return time.isValid && /^\d{4}-/.test(text) ? time.toMillis() : undefined;
}

interface Times {
  shift: OnCallNow | undefined;
  fields: Record<'from' | 'until', Field>;
  read(values: Record<'from' | 'until', string>): Range;
  note(values: Record<'from' | 'until', string>): Line[];
}

async function timesAt(shell: Shell, { schedule, zone, ...place }: Place): Promise<Times> {
  const now = shell.session.now();
  const start = Math.max(place.start, now);
  const [shift] = await shell.wait(shell.client.call('schedules.oncall', { schedule, at: iso(start) }));
  const end = place.end ?? (shift?.until ? Date.parse(shift.until) : start + DAY);
  const written = (time: number): string => zoned(time, zone).toFormat(WRITTEN);
  const check = (text: string): string | undefined =>
    readTime(text, now, zone) === undefined ? `Write a time such as ${written(end)}, 18:00, 8h or now` : undefined;
  // A time left as offered is not read back: in the hour that a clock repeats, its text has two meanings.
  const exact = (text: string, offered: number, after: number): number =>
    text === written(offered) ? offered : (readTime(text, after, zone) ?? Number.NaN);
  const read: Times['read'] = ({ from, until }) => {
    const begins = exact(from, start, now);
    return { start: begins, end: Number.isNaN(begins) ? begins : exact(until, end, begins) };
  };
  return {
    shift,
    read,
    fields: {
      from: { label: 'From', initial: start > now ? written(start) : 'now', suggested: true, longest: 40, check },
      until: { label: 'Until', initial: written(end), suggested: true, placeholder: '8h', longest: 40, check },
    },
    note(values) {
      const range = read(values);
      if (!(range.end > range.start)) return [muted(`Times are in ${zone}; a length such as 8h does too`)];
      return [muted(`${rangeText(range, zone)} in ${zone}, ${formatDuration(range.end - range.start)}`)];
    },
  };
}

const NOTE: Field = { label: 'Note', optional: true, longest: 3000 };

export async function makeOverride(shell: Shell, place: Place): Promise<boolean> {
  const { schedule, zone } = place;
  const times = await timesAt(shell, place);
  const me = shell.session.me?.name ?? '';
  const who = { label: 'Who', placeholder: 'a name, or several with commas', longest: 500 };
  const made = await form(shell, {
    title: `Override ${schedule}, in place of ${times.shift?.users.join(', ') || 'nobody'}`,
    draft: false,
    fields: {
      who: { ...who, initial: times.shift?.users.includes(me) ? '' : me, suggested: true },
      ...times.fields,
      note: NOTE,
    },
    note: (values) => times.note(values),
    async submit(values) {
      const { start, end } = times.read(values);
      const users = values.who.split(/\s*,\s*/).filter(Boolean);
      const asked = { schedule, users, from: iso(start), to: iso(end), note: values.note || undefined };
      const override = await shell.client.call('overrides.create', asked);
      return `Put ${users.join(', ')} on ${schedule}, ${rangeText(rangeOf(override), zone)}`;
    },
  });
  return made !== undefined;
}

export async function askForCover(shell: Shell, place: Place): Promise<boolean> {
  const { schedule, zone } = place;
  const times = await timesAt(shell, place);
  const { users = [] } = times.shift ?? {};
  const user = users.find((name) => name === shell.session.me?.name) ?? users[0];
  if (!user) throw new Refusal('invalid', 'Nobody is on call at the cursor, so there is no shift to swap.');
  const made = await form(shell, {
    title: `Ask someone to cover for ${user} on ${schedule}`,
    draft: false,
    fields: { ...times.fields, note: NOTE },
    note: (values) => times.note(values),
    async submit(values) {
      const { start, end } = times.read(values);
      const asked = { schedule, user, from: iso(start), to: iso(end), note: values.note || undefined };
      const swap = await shell.client.call('swaps.request', asked);
      return `Asked for cover for ${user}, ${rangeText(rangeOf(swap), zone)}`;
    },
  });
  return made !== undefined;
}

export async function takeSwap(shell: Shell, swap: Swap, zone: string): Promise<string | undefined> {
  const lines = [...swap.shifts.map((shift) => rangeText(rangeOf(shift), zone)), swap.note && muted(swap.note)];
  const title = `Cover for ${swap.user} on ${swap.schedule}?`;
  if (!(await confirm(shell, { title, lines: lines.filter(Boolean), verb: 'take it' }))) return undefined;
  await shell.client.call('swaps.take', { id: swap.id });
  return `You cover for ${swap.user} on ${swap.schedule}`;
}

export async function removeCover(
  shell: Shell,
  covers: (Override | Swap)[],
  zone: string,
): Promise<string | undefined> {
  const nameOf = (cover: Override | Swap): string =>
    'users' in cover ? `the override for ${cover.users.join(', ')}` : `${cover.user}'s swap`;
  const choices = covers.map((value) => ({ label: nameOf(value), hint: rangeText(rangeOf(value), zone), value }));
  const cover = covers.length > 1 ? await choose(shell, { title: 'Remove', choices }) : covers[0];
  if (!cover) return undefined;
  if (cover.id === null) throw new Refusal('invalid', 'This override is written in the config; remove it there.');
  const lines = [rangeText(rangeOf(cover), zone), muted('The time goes back to whoever had it.')];
  if (!(await confirm(shell, { title: `Remove ${nameOf(cover)}?`, lines, verb: 'remove' }))) return undefined;
  await shell.client.call('users' in cover ? 'overrides.delete' : 'swaps.cancel', { id: cover.id });
  return `Removed ${nameOf(cover)}`;
}
