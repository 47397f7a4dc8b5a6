import { allGroups } from '../../client/groups.ts';
import { iso, parseDuration } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Input } from '../../contract/operations.ts';
import { SEVERITIES, STATES } from '../../contract/words.ts';
import { groupNumber, limitIn } from '../arguments.ts';
import { defineCommand } from '../command.ts';
import { groupPage, groupsTable } from '../text/groups.ts';

type ListFlags = Omit<Input<'groups.list'>, 'limit'> & { limit?: string; search?: string; mine?: boolean };

function sinceOf(text: string): string {
  const back = parseDuration(text);
  if (back !== undefined) return iso(Date.now() - back);
  if (/^\d{4}-\d\d-\d\dT.+(Z|[+-]\d\d:\d\d)$/.test(text) && Date.parse(text)) return iso(Date.parse(text));
  throw new Refusal(
    'invalid',
    `--since: "${text}" is no length of time, such as 2h, or time, such as 2026-01-05T09:00Z.`,
  );
}

const list = defineCommand<ListFlags>({
  usage: 'groups list',
  summary: 'List alert groups, those that need a person first',
  isDefault: true,
  flags: [
    { flags: '--state <state>', help: 'open ones unless given', choices: [...STATES, 'open', 'all'] },
    { flags: '--severity <severity>', help: 'only this severity', choices: SEVERITIES },
    { flags: '--integration <name>', help: 'only from this integration' },
    { flags: '--team <name>', help: "only this team's" },
    { flags: '--mine', help: 'only those that paged you or that you hold' },
    { flags: '--match <matchers>', help: 'label matchers, such as \'team="db"\'' },
    { flags: '--search <words>', help: 'words in the title, message or labels' },
    { flags: '--since <when>', help: 'with an alert since then: how long ago, or a time' },
    { flags: '--sort <order>', help: 'urgency unless given', choices: ['urgency', 'newest', 'oldest'] },
    { flags: '--limit <count>', help: 'at most this many' },
  ],
  async run({ flags, show, ...context }) {
    const { state, severity, integration, team, match, sort, search: text, limit } = flags;
    const most = limit === undefined ? undefined : limitIn(limit);
    const since = flags.since && sinceOf(flags.since);
    const client = await context.client();
    const user = flags.mine ? (await client.call('session.whoami', {})).name : undefined;
    const filter = { state, severity, integration, team, match, text, since, user };
    const groups = await allGroups(client, { ...filter, sort }, most);
    show(groups, () =>
      groupsTable(groups, Object.values(filter).some(Boolean) ? 'No alert group matches.' : undefined),
    );
  },
});

const showOne = defineCommand({
  usage: 'groups show <number>',
  summary: 'Show an alert group with its alerts and timeline',
  async run({ args, client, show }) {
    const number = groupNumber(args[0]);
    const group = await (await client()).call('groups.show', { number });
    show(group, () => groupPage(group));
  },
});

const erase = defineCommand<{ delete?: boolean }>({
  usage: 'groups erase <number>',
  summary: 'Resolve an alert group and blank what its sender wrote; this cannot be undone',
  flags: [{ flags: '--delete', help: 'remove the group and its timeline too' }],
  async run({ args, flags, client, show }) {
    const number = groupNumber(args[0]);
    const erased = await (await client()).call('groups.erase', { number, mode: flags.delete ? 'delete' : 'wipe' });
    show(erased, () =>
      flags.delete
        ? `Deleted #${number}. It shows as wiped for as long as a message about it is on its way.`
        : `Wiped #${number}. Its timeline stays; --delete removes that too.`,
    );
  },
});

export const commands = [list, showOne, erase];
