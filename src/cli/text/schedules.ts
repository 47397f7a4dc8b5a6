import { DateTime } from 'luxon';
import type { Client } from '../../client/client.ts';
import type { Timeline } from '../../contract/schedules/index.ts';
import type { Flag } from '../command.ts';
import { csvCell } from './csv.ts';

export interface RangeFlags {
  from?: string;
  to?: string;
  for?: string;
}

export function rangeFlags(from: string, to: string): Flag[] {
  return [
    { flags: '--from <time>', help: `2026-01-05T09:00, 18:00 or "fri 18:00", on the schedule's clock; ${from}` },
    { flags: '--to <time>', help: to },
    { flags: '--for <duration>', help: 'in place of --to, such as 8h or 2w' },
  ];
}

export function rangeOf({ from, to, for: length }: RangeFlags): RangeFlags {
  return { from, to, for: length };
}

/** `Mon 5 Jan 09:00`, with the year when it is not this one. */
export function moment(time: string, zone: string): string {
  const local = DateTime.fromISO(time, { zone, locale: 'en-US' });
  return local.toFormat(local.year === new Date().getFullYear() ? 'ccc d LLL HH:mm' : 'ccc d LLL yyyy HH:mm');
}

export function between({ start, end }: { start: string; end: string }, zone: string): string {
  return `${moment(start, zone)} to ${moment(end, zone)} (${zone})`;
}

/** Gives the zone of a schedule by its name. */
export async function zonesOf(client: Client, schedule?: string): Promise<(name: string) => string> {
  const schedules = await client.call('schedules.list', { schedule });
  return (name) => schedules.find((each) => each.name === name)?.timezone ?? 'UTC';
}

export function shiftsCsv({ shifts, timezone }: Timeline): string {
  const local = (time: string): string =>
    DateTime.fromISO(time, { zone: timezone }).toISO({ suppressMilliseconds: true }) ?? time;
  const rows = shifts.map(({ start, end, user }) => `${local(start)},${local(end)},${csvCell(user)}\r\n`);
  return `start,end,person\r\n${rows.join('')}`;
}
