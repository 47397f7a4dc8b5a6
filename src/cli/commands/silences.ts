import { Refusal } from '../../contract/errors.ts';
import { shortId } from '../../contract/mutes.ts';
import type { Mode, Reach, Silence } from '../../contract/silences.ts';
import { counted } from '../../contract/text.ts';
import { defineCommand } from '../command.ts';
import { moment, type RangeFlags, rangeOf } from '../text/schedules.ts';
import { table } from '../text/table.ts';

const localZone = (): string => Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
const local = (time: string): string => moment(time, localZone());

const note = { flags: '-m, --note <text>', help: 'why' };
const ends = [
  { flags: '--for <duration>', help: 'such as 2h or 1w' },
  { flags: '--to <time>', help: 'in place of --for: 2026-01-05T09:00, 18:00 or "fri 18:00"' },
  { flags: '--timezone <zone>', help: "for times and windows; this machine's unless given" },
];

function when({ state, from, until, windows, timezone }: Silence): string {
  const end = until ? local(until) : 'it is expired';
  const stretch = { active: `until ${end}`, pending: `${local(from)} to ${end}`, expired: `ended ${end}` }[state];
  return windows ? `${stretch}; recurs ${windows.join(', ')} (${timezone})` : stretch;
}

const numbered = (groups: readonly number[]): string =>
  groups.length > 5 ? counted(groups.length, 'group') : groups.map((number) => `#${number}`).join(' ');

function reachText({ alerts, groups, partly, sample }: Reach): string {
  const rest = partly > 0 ? `; ${counted(partly, 'group')} with other alerts too would go on paging` : '';
  const columns: Record<string, (group: Reach['sample'][number]) => string | number> = {
    '#': ({ number }) => number,
    STATE: ({ state }) => state,
    MATCHED: ({ matched, firing }) => `${matched} of ${firing}`,
    TITLE: ({ title }) => title,
  };
  return `Matches ${counted(alerts, 'firing alert')}: all of ${counted(groups, 'group')}${rest}.\n${table(sample, columns, '')}`;
}

const list = defineCommand<{ all?: boolean }>({
  usage: 'silences list',
  summary: 'List present and coming silences',
  isDefault: true,
  flags: [{ flags: '--all', help: 'those that expired in the last 5 days too' }],
  async run({ flags: { all }, client, show }) {
    const silences = await (await client()).call('silences.list', { all });
    const columns: Record<string, (silence: Silence) => string | null> = {
      ID: ({ id }) => shortId(id),
      STATE: ({ state }) => state,
      MATCHERS: ({ match }) => match,
      INTEGRATION: ({ integration }) => integration ?? 'all',
      WHEN: when,
      MUTES: ({ groups }) => numbered(groups) || null,
      BY: ({ created_by }) => created_by,
      NOTE: (silence) => silence.comment,
    };
    show(silences, () =>
      table(silences, columns, 'No silences. Add one with tocsin silences add NAME=VALUE --for 2h.'),
    );
  },
});

interface Terms extends RangeFlags {
  timezone?: string;
  note?: string;
}

const add = defineCommand<Terms & { integration?: string; window?: string[]; dryRun?: boolean }>({
  usage: 'silences add <matcher...>',
  summary: 'Silence all alerts that match, such as alertname=DiskFull "instance=~db-.*"',
  flags: [
    { flags: '--from <time>', help: 'now unless given' },
    ...ends,
    { flags: '--window <window...>', help: 'only at these times each week, such as "sat-sun 02:00-04:00"' },
    { flags: '--integration <name>', help: 'every integration unless given' },
    note,
    { flags: '--dry-run', help: 'show what it would match now, and add nothing' },
  ],
  async run({ args, flags, client, show, remark }) {
    const daemon = await client();
    const { integration, window: windows, timezone = localZone() } = flags;
    const match = args.join(', ');
    const reach = await daemon.call('silences.preview', { match, integration });
    if (flags.dryRun) return show(reach, () => reachText(reach));
    const asked = { match, integration, ...rangeOf(flags), windows, timezone, comment: flags.note };
    const silence = await daemon.call('silences.create', asked);
    show(silence, () => `Silence ${shortId(silence.id)}: ${silence.match}, ${when(silence)}.`);
    remark(reach.alerts > 0 ? reachText(reach) : 'It matches no alert that is firing now.');
  },
});

const update = defineCommand<Terms>({
  usage: 'silences update <id>',
  summary: 'Move the end of a silence, or change its note',
  flags: [...ends, note],
  async run({ args: [id = ''], flags, client, show }) {
    const { to, for: length, timezone = localZone() } = flags;
    if ((to ?? length ?? flags.note) === undefined) throw new Refusal('invalid', 'Give --for, --to or --note.');
    const silence = await (await client()).call('silences.update', {
      id,
      to,
      for: length,
      timezone,
      comment: flags.note,
    });
    show(silence, () => `Silence ${shortId(silence.id)}: ${silence.match}, ${when(silence)}.`);
  },
});

const expire = defineCommand({
  usage: 'silences expire <id...>',
  summary: 'End silences now; what they muted pages at once',
  async run({ args: ids, client, show }) {
    const silences = await (await client()).call('silences.expire', { ids });
    show(silences, () => silences.map(({ id, match }) => `Expired ${shortId(id)}: ${match}`).join('\n'));
  },
});

const listModes = defineCommand({
  usage: 'maintenance list',
  summary: 'List integrations in maintenance or debug mode',
  isDefault: true,
  async run({ client, show }) {
    const modes = await (await client()).call('maintenance.list', {});
    const columns: Record<string, (mode: Mode) => string | number | null> = {
      INTEGRATION: ({ integration }) => integration,
      MODE: ({ mode }) => mode,
      UNTIL: ({ ends_at }) => local(ends_at),
      GROUP: ({ group }) => group,
      BY: ({ started_by }) => started_by,
      NOTE: (mode) => mode.comment,
    };
    show(modes, () => table(modes, columns, 'No integration is in maintenance or debug mode.'));
  },
});

const start = defineCommand<{ for: string; debug?: boolean; note?: string }>({
  usage: 'maintenance start <integration>',
  summary: "Keep an integration's new groups from paging, or move the end of that time",
  flags: [
    { flags: '--for <duration>', help: 'such as 1h; at most 30d', required: true },
    { flags: '--debug', help: 'let groups form and show as firing, but page nobody' },
    note,
  ],
  async run({ args: [integration = ''], flags, client, show }) {
    const mode = flags.debug ? 'debug' : 'maintenance';
    const started = await (await client()).call('maintenance.start', {
      integration,
      mode,
      for: flags.for,
      comment: flags.note,
    });
    const gathered = started.group ? ` New groups are attached to #${started.group}.` : '';
    show(started, () => `${integration} is in ${mode} mode until ${local(started.ends_at)}.${gathered}`);
  },
});

const stop = defineCommand<{ resolve?: boolean }>({
  usage: 'maintenance stop <integration>',
  summary: 'End maintenance or debug mode; groups that still fire then page',
  flags: [{ flags: '--resolve', help: 'resolve the groups that it kept quiet instead' }],
  async run({ args: [integration = ''], flags: { resolve }, client, show }) {
    const stopped = await (await client()).call('maintenance.stop', { integration, resolve });
    const fate = resolve ? 'Its groups are resolved.' : 'Groups that still fire are paging.';
    show(stopped, () => `${integration} has left ${stopped.mode} mode. ${fate}`);
  },
});

export const commands = [list, add, update, expire, listModes, start, stop];
