import { Refusal } from '../../../contract/errors.ts';
import type { Target as Recipient } from '../../../contract/targets.ts';
import { namesText } from '../../../contract/text.ts';
import { SEVERITIES, type Severity } from '../../../contract/words.ts';
import type { Shell } from '../../shell/shell.ts';
import { muted, toned } from '../../text/line.ts';
import { form } from '../../widgets/form.tsx';
import { choose, confirm } from '../../widgets/menu.tsx';
import type { Choice } from '../../widgets/picker.tsx';
import { nameOf } from './changes.ts';
import type { GroupAction } from './group-action.ts';

const MOST_ESCALATED = 1000;

export const escalate: GroupAction = {
  name: 'escalate',
  keys: ['e'],
  label: 'escalate',
  help: "Go on to the chain's next page now",
  footer: 10,
  needs: 'receiver',
  unavailable: ({ groups }) =>
    (groups.every(({ state }) => state === 'resolved') && 'a resolved alert group pages nobody') ||
    (groups.length > MOST_ESCALATED && 'mark at most 1,000'),
  async run({ shell, groups, group, changes }) {
    // A page cannot be taken back, so this asks, and says whom it would wake.
    const next = groups.length === 1 && groups[0] === group && group.state === 'firing' && group.next?.at;
    const line = next ? `Next is ${group.next?.text}. This skips the wait.` : 'This pages the next in the chain now.';
    if (!(await confirm(shell, { title: `Escalate ${nameOf(groups)}?`, lines: [line], verb: 'escalate' }))) return;
    return changes.make(groups, {
      done: ['Escalated'],
      looks: { state: 'firing' },
      send: (numbers) => shell.client.call('groups.escalate', { numbers }),
    });
  },
};

async function recipients({ client }: Shell): Promise<Choice<Recipient>[]> {
  const [users, schedules] = await Promise.all([client.call('users.list', {}), client.call('schedules.oncall', {})]);
  const people = users.filter(({ role, disabled }) => role !== 'viewer' && !disabled);
  const choice = (kind: Recipient['kind'], name: string, hint = ''): Choice<Recipient> => ({
    label: name,
    hint,
    value: { kind, name },
  });
  return [
    ...schedules.map(({ schedule, users: on }) => choice('schedule', schedule, `${namesText(on)} on call`)),
    ...people.map(({ name, at_console }) => ({
      ...choice('user', name),
      aside: at_console && toned('ok', 'at a console'),
    })),
    ...[...new Set(people.flatMap(({ teams }) => teams))].map((name) => choice('team', name, 'the team')),
  ];
}

export async function chooseRecipient(shell: Shell, title: string): Promise<Recipient | undefined> {
  return choose(shell, { title, search: true, choices: await shell.wait(recipients(shell)) });
}

export const addResponder: GroupAction = {
  name: 'addResponder',
  keys: ['+'],
  label: 'add responder',
  help: 'Page someone else about it',
  needs: 'receiver',
  single: true,
  unavailable: ({ group }) => group.state === 'resolved' && `#${group.number} is resolved`,
  async run({ shell, group: { number } }) {
    const to = await chooseRecipient(shell, `Add a responder to #${number}`);
    if (!to) return;
    await form(shell, {
      title: `Page ${to.name} about #${number}`,
      fields: { note: { label: '', placeholder: 'why you need them (optional)', optional: true, longest: 500 } },
      async submit({ note }) {
        const { paged } = await shell.client.call('groups.add_responders', {
          number,
          to: [to],
          note: note || undefined,
        });
        if (paged.length === 0)
          throw new Refusal('conflict', `Nobody was paged: ${to.name} has nobody to reach just now.`);
        return `Paged ${paged.join(', ')} about #${number}`;
      },
    });
  },
};

/** Opens an alert group that pages someone directly. It asks whom, unless told. */
export async function pageDirectly(shell: Shell, given?: Recipient): Promise<void> {
  const to = given ?? (await chooseRecipient(shell, 'Page whom?'));
  if (!to) return;
  await form(shell, {
    title: `Page ${to.name}`,
    fields: {
      title: { label: 'About', placeholder: 'what is wrong', longest: 500 },
      severity: { label: 'Severity', options: SEVERITIES.toReversed() },
    },
    note: () => [muted('This opens an alert group and pages at once.')],
    async submit({ title, severity }) {
      const { number } = await shell.client.call('pages.send', { to: [to], title, severity: severity as Severity });
      return `Opened #${number} to page ${to.name}`;
    },
  });
}
