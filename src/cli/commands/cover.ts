import type { Client } from '../../client/client.ts';
import type { Swap } from '../../contract/schedules/index.ts';
import { numberIn } from '../arguments.ts';
import { defineCommand } from '../command.ts';
import { between, type RangeFlags, rangeFlags, rangeOf, zonesOf } from '../text/schedules.ts';
import { table } from '../text/table.ts';

const all = { flags: '--all', help: 'those that are over too' };
const note = { flags: '-m, --note <text>', help: 'why' };

async function when(client: Client, cover: { schedule: string; start: string; end: string }): Promise<string> {
  return between(cover, (await zonesOf(client, cover.schedule))(cover.schedule));
}

const listOverrides = defineCommand<{ all?: boolean }>({
  usage: 'override list [schedule]',
  summary: 'List present and coming overrides',
  isDefault: true,
  flags: [all],
  async run({ args: [schedule], flags, client, show }) {
    const daemon = await client();
    const overrides = await daemon.call('overrides.list', { schedule, all: flags.all });
    const zone = await zonesOf(daemon, schedule);
    show(overrides, () =>
      table(
        overrides,
        {
          ID: ({ id }) => id ?? 'config',
          SCHEDULE: (each) => each.schedule,
          'ON CALL': ({ users }) => users.join(', '),
          WHEN: (each) => between(each, zone(each.schedule)),
          BY: ({ created_by }) => created_by,
          NOTE: (each) => each.note,
        },
        'No overrides. Make one with tocsin override add SCHEDULE.',
      ),
    );
  },
});

const addOverride = defineCommand<RangeFlags & { note?: string }>({
  usage: 'override add <schedule> [user...]',
  summary: 'Put yourself, or the people named, on call in place of whoever is',
  flags: [...rangeFlags('now unless given', 'the end of that shift unless given'), note],
  async run({ args: [schedule = '', ...users], flags, client, show }) {
    const daemon = await client();
    const asked = { schedule, users: users.length > 0 ? users : undefined, ...rangeOf(flags), note: flags.note };
    const made = await daemon.call('overrides.create', asked);
    const instead = made.replaces.length > 0 ? `, in place of ${made.replaces.join(', ')}` : '';
    const times = await when(daemon, made);
    show(made, () => `Override ${made.id}: ${made.users.join(', ')} on ${schedule}, ${times}${instead}.`);
  },
});

const removeOverride = defineCommand({
  usage: 'override remove <id>',
  summary: 'Remove an override; the part that has passed stays on record',
  async run({ args: [id], client, show }) {
    const removed = await (await client()).call('overrides.delete', { id: numberIn(id, 'an id', 'override list') });
    show(removed, () => `Removed override ${removed.id} of ${removed.schedule}.`);
  },
});

const listSwaps = defineCommand<{ all?: boolean }>({
  usage: 'swap list [schedule]',
  summary: 'List swap requests',
  isDefault: true,
  flags: [all],
  async run({ args: [schedule], flags, client, show }) {
    const daemon = await client();
    const swaps = await daemon.call('swaps.list', { schedule, all: flags.all });
    const zone = await zonesOf(daemon, schedule);
    const columns: Record<string, (swap: Swap) => string | number | null> = {
      ID: ({ id }) => id,
      STATUS: ({ status }) => status.replace('_', ' '),
      SCHEDULE: (each) => each.schedule,
      FOR: ({ user }) => user,
      TAKER: ({ taker }) => taker,
      WHEN: (each) => between(each, zone(each.schedule)),
      NOTE: (each) => each.note,
    };
    show(swaps, () => table(swaps, columns, 'No swap requests. Make one with tocsin swap request SCHEDULE.'));
  },
});

const requestSwap = defineCommand<RangeFlags & { user?: string; note?: string }>({
  usage: 'swap request <schedule>',
  summary: 'Ask for someone to take your shifts',
  flags: [
    ...rangeFlags('your next shift unless given', 'the end of that shift unless given'),
    { flags: '--user <name>', help: 'whose shifts; yours unless given' },
    note,
  ],
  async run({ args: [schedule = ''], flags, client, show, remark }) {
    const daemon = await client();
    const swap = await daemon.call('swaps.request', {
      schedule,
      user: flags.user,
      note: flags.note,
      ...rangeOf(flags),
    });
    const times = await when(daemon, swap);
    show(swap, () => `Swap ${swap.id}: ${swap.user} asks for cover on ${schedule}, ${times}.`);
    remark(`${swap.user} stays on call until someone runs tocsin swap take ${swap.id}.`);
  },
});

const takeSwap = defineCommand<{ user?: string }>({
  usage: 'swap take <id>',
  summary: 'Take the shifts of an open request',
  flags: [{ flags: '--user <name>', help: 'who takes them; you unless given' }],
  async run({ args: [id], flags: { user }, client, show }) {
    const daemon = await client();
    const swap = await daemon.call('swaps.take', { id: numberIn(id, 'an id', 'swap list'), user });
    const times = await when(daemon, swap);
    show(swap, () => `${swap.taker} covers for ${swap.user} on ${swap.schedule}, ${times}.`);
  },
});

const cancelSwap = defineCommand({
  usage: 'swap cancel <id>',
  summary: 'Withdraw a request, taken or not',
  async run({ args: [id], client, show }) {
    const swap = await (await client()).call('swaps.cancel', { id: numberIn(id, 'an id', 'swap list') });
    show(swap, () => `Withdrew swap ${swap.id}; ${swap.user} keeps those shifts.`);
  },
});

export const commands = [listOverrides, addOverride, removeOverride, listSwaps, requestSwap, takeSwap, cancelSwap];
