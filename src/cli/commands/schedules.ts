import { IANAZone } from 'luxon';
import { formatDuration } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { CalendarStatus } from '../../contract/schedules/index.ts';
import type { Shift } from '../../contract/schedules/shifts.ts';
import { namesText } from '../../contract/text.ts';
import { defineCommand } from '../command.ts';
import { between, moment, type RangeFlags, rangeFlags, rangeOf, shiftsCsv } from '../text/schedules.ts';
import { ago, table } from '../text/table.ts';

const list = defineCommand({
  usage: 'schedules list',
  summary: 'List schedules, and what is wrong with them',
  isDefault: true,
  async run({ client, show }) {
    const schedules = await (await client()).call('schedules.list', {});
    const warnings = schedules.flatMap((schedule) => schedule.warnings.map((warning) => `\nwarning: ${warning}`));
    show(
      schedules,
      () =>
        table(
          schedules,
          {
            NAME: ({ name }) => name,
            ZONE: ({ timezone }) => timezone,
            'ON CALL': ({ on_call }) => namesText(on_call),
            PEOPLE: ({ people }) => people.join(', ') || null,
          },
          'No schedules. Add one with tocsin apply.',
        ) + warnings.join(''),
    );
  },
});

function shiftTable(shifts: Omit<Shift, 'sources'>[], zone: string): string {
  return table(
    shifts,
    {
      FROM: ({ start }) => moment(start, zone),
      TO: ({ end }) => moment(end, zone),
      LENGTH: ({ start, end }) => formatDuration(Date.parse(end) - Date.parse(start)),
      'ON CALL': ({ user }) => user,
      THROUGH: ({ why }) => why,
    },
    'No shifts.',
  );
}

const showOne = defineCommand<RangeFlags & { layers?: boolean; timezone?: string }>({
  usage: 'schedules show <name>',
  summary: "Show a schedule's shifts and gaps, and what put each person there",
  flags: [
    ...rangeFlags('now unless given', 'a week on unless given'),
    { flags: '--layers', help: 'show what each layer gives alone, too' },
    { flags: '--timezone <zone>', help: "show times in this zone, not the schedule's" },
  ],
  async run({ args: [schedule = ''], flags, client, show }) {
    if (flags.timezone !== undefined && !IANAZone.isValidZone(flags.timezone)) {
      throw new Refusal('invalid', `"${flags.timezone}" is not an IANA time zone, such as Europe/Berlin.`);
    }
    const daemon = await client();
    const timeline = await daemon.call('schedules.shifts', { schedule, ...rangeOf(flags) });
    const [{ warnings = [], calendars = [] } = {}] = await daemon.call('schedules.list', { schedule });
    const zone = flags.timezone ?? timeline.timezone;
    show({ ...timeline, warnings, calendars }, () => {
      const gaps = timeline.gaps.map((gap) => ({ ...gap, user: 'nobody', why: 'gap' }));
      const final = [...timeline.shifts, ...gaps].sort((a, b) => a.start.localeCompare(b.start));
      const layers = flags.layers ? timeline.layers : [];
      return [
        `${schedule}: ${between(timeline, zone)}\n${shiftTable(final, zone)}`,
        ...layers.map(({ name, shifts }) => `${name}\n${shiftTable(shifts, zone)}`),
        ...warnings.map((warning) => `warning: ${warning}`),
      ].join('\n\n');
    });
  },
});

const upcoming = defineCommand<{ days?: string }>({
  usage: 'schedules upcoming [user]',
  summary: "List your coming times on call, or someone else's",
  flags: [{ flags: '--days <count>', help: 'how far to look; 30 unless given' }],
  async run({ args: [user], flags: { days = '30' }, client, show }) {
    if (!/^\d+$/.test(days)) throw new Refusal('invalid', `--days takes a whole number, not "${days}".`);
    const shifts = await (await client()).call('schedules.upcoming', { user, days: Number(days) });
    show(shifts, () =>
      table(
        shifts,
        {
          SCHEDULE: ({ schedule }) => schedule,
          FROM: ({ start, timezone }) => moment(start, timezone),
          TO: ({ end, timezone }) => end && moment(end, timezone),
          ZONE: ({ timezone }) => timezone,
        },
        `Not on call in the next ${days} days.`,
      ),
    );
  },
});

const exportOne = defineCommand<RangeFlags & { format?: string }>({
  usage: 'schedules export <name>',
  summary: "Write a schedule's final shifts as CSV or iCalendar",
  flags: [
    { flags: '--format <format>', help: 'csv unless given', choices: ['csv', 'ical'] },
    ...rangeFlags('now unless given', '90 days on unless given'),
  ],
  async run({ args: [schedule = ''], flags, client, show, json, print }) {
    const daemon = await client();
    const asked = { schedule, ...rangeOf(flags), ...(!(flags.to ?? flags.for) && { for: '90d' }) };
    const text =
      flags.format === 'ical'
        ? (await daemon.call('schedules.ical', asked)).text
        : shiftsCsv(await daemon.call('schedules.shifts', asked));
    // Both formats need their CRLF, which `show` would take out.
    if (json) show({ text }, () => text);
    else print(text);
  },
});

const feed = defineCommand<{ user?: string; revoke?: boolean }>({
  usage: 'schedules feed [name]',
  summary: "Give a link that a calendar program can subscribe to: your shifts, or a schedule's",
  flags: [
    { flags: '--user <name>', help: "this person's shifts; with --revoke, this person's links" },
    { flags: '--revoke', help: 'end every link that you were given' },
  ],
  async run({ args: [schedule], flags: { user, revoke }, client, show, remark }) {
    const daemon = await client();
    if (revoke) {
      const revoked = await daemon.call('schedules.revoke_feeds', { user });
      return show(revoked, () => `Every calendar link given to ${revoked.user} has ended.`);
    }
    const link = await daemon.call('schedules.feed', { schedule, user });
    show(link, () => link.url);
    remark('Anyone with this link can read these shifts. End it with tocsin schedules feed --revoke.');
  },
});

const refresh = defineCommand({
  usage: 'schedules refresh <name>',
  summary: "Fetch a schedule's calendars now",
  async run({ args: [schedule = ''], client, show }) {
    const calendars = await (await client()).call('schedules.refresh', { schedule });
    const columns: Record<string, (calendar: CalendarStatus) => string | null> = {
      CALENDAR: ({ slot }) => slot,
      SOURCE: ({ source }) => source,
      'LAST GOOD': ({ good_at }) => ago(good_at),
      ERROR: ({ error }) => error,
    };
    show(calendars, () => table(calendars, columns, `${schedule} has no calendar.`));
    return calendars.some(({ error }) => error) ? 1 : 0;
  },
});

export const commands = [list, showOne, upcoming, exportOne, feed, refresh];
