import type { Client } from '../../client/client.ts';
import { Refusal } from '../../contract/errors.ts';
import type { GroupOutcome } from '../../contract/groups.ts';
import { groupNumber } from '../arguments.ts';
import { type Command, type Context, defineCommand, type Flag } from '../command.ts';

function tell({ show }: Pick<Context<unknown>, 'show'>, outcomes: GroupOutcome[], done: string): void {
  show(outcomes, () =>
    outcomes.map(({ number, reason }) => `#${number} ${reason ? `not changed: ${reason}` : done}`).join('\n'),
  );
}

function action<Given>(
  word: string,
  { summary, done, flags }: { summary: string; done: string; flags?: Flag[] },
  call: (client: Client, numbers: number[], flags: Given) => Promise<GroupOutcome[]>,
): Command {
  return defineCommand<Given>({
    usage: `${word} <number...>`,
    summary,
    flags,
    async run(context) {
      const numbers = context.args.map(groupNumber);
      tell(context, await call(await context.client(), numbers, context.flags), done);
    },
  });
}

function simple(
  word: string,
  name: `groups.${'acknowledge' | 'unacknowledge' | 'resolve' | 'unresolve' | 'unsilence' | 'detach'}`,
  summary: string,
  done: string,
): Command {
  return action(word, { summary, done }, (client, numbers) => client.call(name, { numbers }));
}

const silence = action<{ for?: string; forever?: boolean; wakeOnNew?: boolean }>(
  'silence',
  {
    summary: 'Silence alert groups for a time, or for good',
    done: 'silenced',
    flags: [
      { flags: '--for <duration>', help: 'such as 30m, 2h or 1d' },
      { flags: '--forever', help: 'until someone ends it, or its severity rises' },
      { flags: '--wake-on-new', help: 'end the silence when a new alert joins' },
    ],
  },
  (client, numbers, flags) => {
    const length = flags.for === 'forever' ? undefined : flags.for;
    if ((flags.for === undefined) === !flags.forever)
      throw new Refusal('invalid', 'Say how long: either --for 1h or --forever.');
    return client.call('groups.silence', { numbers, for: length, wake_on_new: flags.wakeOnNew });
  },
);

const attach = action<{ to: string }>(
  'attach',
  {
    summary: 'Attach alert groups to another, whose state they then follow',
    done: 'attached',
    flags: [{ flags: '--to <number>', help: 'the group to follow', required: true }],
  },
  (client, numbers, { to }) => client.call('groups.attach', { numbers, to: groupNumber(to) }),
);

const note = defineCommand({
  usage: 'note <number> <text...>',
  summary: "Add a note to an alert group's timeline",
  async run(context) {
    const [number, ...words] = context.args;
    const input = { numbers: [groupNumber(number)], text: words.join(' ') };
    tell(context, await (await context.client()).call('groups.note', input), 'has your note');
  },
});

export const commands = [
  simple('ack', 'groups.acknowledge', 'Acknowledge alert groups, which stops their paging', 'acknowledged'),
  simple('resolve', 'groups.resolve', 'Resolve alert groups', 'resolved'),
  simple('unack', 'groups.unacknowledge', 'Take back an acknowledgment; paging starts again', 'is firing again'),
  simple('unresolve', 'groups.unresolve', 'Open resolved alert groups again', 'is firing again'),
  simple('unsilence', 'groups.unsilence', 'End a silence; paging starts again', 'is firing again'),
  simple('detach', 'groups.detach', 'Detach alert groups; paging starts again', 'detached'),
  silence,
  attach,
  note,
];
