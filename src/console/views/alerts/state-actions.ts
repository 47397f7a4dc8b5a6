import { DURATION_HELP, iso, millis, parseDuration } from '../../../contract/duration.ts';
import type { Group } from '../../../contract/groups.ts';
import type { Shell } from '../../shell/shell.ts';
import { muted } from '../../text/line.ts';
import { moment } from '../../text/time.ts';
import { form } from '../../widgets/form.tsx';
import { choose, confirm } from '../../widgets/menu.tsx';
import { type Change, nameOf } from './changes.ts';
import type { GroupAction, Target } from './group-action.ts';

const MOST_UNASKED = 20;
const PAGES_AGAIN = '(paging starts again)';

function reversal({ client }: Shell, name: 'unacknowledge' | 'unresolve' | 'unsilence' | 'detach'): Change {
  const verbs = { unacknowledge: 'Unacknowledged', unresolve: 'Reopened', unsilence: 'Woke', detach: 'Detached' };
  return {
    done: [verbs[name], PAGES_AGAIN],
    looks: { state: 'firing', next: null, ...(name === 'detach' && { attached_to: null }) },
    send: (numbers) => client.call(`groups.${name}`, { numbers }),
  };
}

/** Asks first when there are many, since a slip of the hand would then quieten the whole night. */
async function change({ shell, groups, changes }: Target, verb: string, made: Change): Promise<string | undefined> {
  const lines = [`This will ${verb} all ${groups.length} marked alert groups and stop their paging.`];
  if (groups.length > MOST_UNASKED && !(await confirm(shell, { title: 'Are you sure?', lines, verb })))
    return undefined;
  return changes.make(groups, made);
}

const all = (groups: readonly Group[], state: Group['state']): string | false =>
  groups.every((group) => group.state === state) &&
  `${nameOf(groups)} ${groups.length > 1 ? 'are' : 'is'} already ${state}`;

export const acknowledge: GroupAction = {
  name: 'acknowledge',
  keys: ['a'],
  label: 'ack',
  help: 'Acknowledge, which stops the paging',
  footer: 1,
  needs: 'receiver',
  unavailable: ({ groups }) => all(groups, 'acknowledged') || all(groups, 'resolved'),
  run(target) {
    const { client, session } = target.shell;
    return change(target, 'acknowledge', {
      done: ['Acknowledged'],
      looks: { state: 'acknowledged', next: { at: null, text: `with ${session.me?.name ?? 'you'}` } },
      send: (numbers) => client.call('groups.acknowledge', { numbers }),
      undo: reversal(target.shell, 'unacknowledge'),
    });
  },
};

export const resolve: GroupAction = {
  name: 'resolve',
  keys: ['r'],
  label: 'resolve',
  help: 'Resolve',
  footer: 2,
  needs: 'receiver',
  unavailable: ({ groups }) => all(groups, 'resolved'),
  run: (target) =>
    change(target, 'resolve', {
      done: ['Resolved'],
      looks: { state: 'resolved', next: null },
      send: (numbers) => target.shell.client.call('groups.resolve', { numbers }),
      undo: reversal(target.shell, 'unresolve'),
    }),
};

async function silenceLength(shell: Shell, title: string): Promise<{ for?: string; wake_on_new?: true } | undefined> {
  const now = shell.session.now();
  const until = (span: string): string => `until ${moment(now + millis(span), now)}`;
  const spans = { '30 minutes': '30m', '1 hour': '1h', '4 hours': '4h', '12 hours': '12h', '1 day': '1d' };
  const chosen = await choose<{ for?: string; wake_on_new?: true } | 'other'>(shell, {
    title,
    choices: [
      ...Object.entries(spans).map(([label, span]) => ({ label, hint: until(span), value: { for: span } })),
      { label: 'Until it changes', hint: 'a new alert wakes it', value: { wake_on_new: true } },
      { label: 'For good', hint: 'until someone wakes it', value: {} },
      { label: 'Another length…', value: 'other' },
    ],
  });
  if (chosen !== 'other') return chosen;
  const check = (text: string): string | undefined => (parseDuration(text) ? undefined : DURATION_HELP);
  return form(shell, {
    title,
    fields: { for: { label: 'For', placeholder: '90m, 3d, 1w', check } },
    note: (values) => [muted(parseDuration(values.for) ? until(values.for) : ' ')],
  });
}

export const silence: GroupAction = {
  name: 'silence',
  keys: ['s'],
  label: 'silence',
  help: 'Silence for a time, or for good',
  footer: 3,
  needs: 'receiver',
  unavailable: ({ groups }) => all(groups, 'resolved'),
  async run(target) {
    const { shell, groups } = target;
    const length = await silenceLength(shell, `Silence ${nameOf(groups)}`);
    if (!length) return undefined;
    const next = length.for ? { at: iso(shell.session.now() + millis(length.for)), text: 'wakes' } : null;
    return change(target, 'silence', {
      done: ['Silenced', length.for ? `for ${length.for}` : length.wake_on_new ? 'until a new alert' : 'for good'],
      looks: { state: 'silenced', next },
      send: (numbers) => shell.client.call('groups.silence', { numbers, ...length }),
      undo: reversal(shell, 'unsilence'),
    });
  },
};

function reversalOf(group: Group): Parameters<typeof reversal>[1] | undefined {
  if (group.attached_to) return 'detach';
  return ({ firing: undefined, acknowledged: 'unacknowledge', silenced: 'unsilence', resolved: 'unresolve' } as const)[
    group.state
  ];
}

export const undo: GroupAction = {
  name: 'undo',
  keys: ['u'],
  label: 'undo',
  help: 'Undo: unacknowledge, wake, reopen or detach',
  footer: 4,
  needs: 'receiver',
  unavailable: ({ group, groups, changes }) =>
    !changes.undoable(group) && !groups.some(reversalOf) && 'there is nothing to take back',
  async run({ shell, group: selected, groups, changes }) {
    const latest = changes.undoable(selected);
    if (latest) {
      const [only, second] = latest.groups;
      if (!second && only?.number !== selected.number) changes.returning = only?.number;
      return changes.make(latest.groups, latest.undo);
    }
    const made = [...new Set(groups.flatMap((group) => reversalOf(group) ?? []))].map((name) =>
      changes.make(
        groups.filter((group) => reversalOf(group) === name),
        reversal(shell, name),
      ),
    );
    return (await Promise.all(made)).join('. ');
  },
};

export const attach: GroupAction = {
  name: 'attach',
  keys: ['@'],
  label: 'attach',
  help: 'Attach to another alert group, and follow its state',
  needs: 'receiver',
  unavailable: ({ groups }) => all(groups, 'resolved'),
  async run({ shell, groups, changes }) {
    const open = await shell.wait(shell.client.call('groups.list', { limit: 500 }));
    const own = new Set(groups.map(({ number }) => number));
    const to = await choose(shell, {
      title: `Attach ${nameOf(groups)} to`,
      search: true,
      choices: open.groups
        .filter(({ number, attached_to }) => !own.has(number) && !attached_to)
        .map((group) => ({ label: `#${group.number} ${group.title}`, aside: muted(group.state), value: group })),
    });
    if (!to) return undefined;
    return changes.make(groups, {
      done: ['Attached', `to #${to.number}`],
      looks: { state: to.state, attached_to: to.number },
      send: (numbers) => shell.client.call('groups.attach', { numbers, to: to.number }),
      undo: reversal(shell, 'detach'),
    });
  },
};
