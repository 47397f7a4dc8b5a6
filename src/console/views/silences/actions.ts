import { shortId } from '../../../contract/mutes.ts';
import type { Mode, Silence } from '../../../contract/silences.ts';
import { counted } from '../../../contract/text.ts';
import type { Shell } from '../../shell/shell.ts';
import { moment } from '../../text/time.ts';
import { form } from '../../widgets/form.tsx';
import { choose, confirm } from '../../widgets/menu.tsx';
import { checkLength } from './silence-form.tsx';

export async function expire(shell: Shell, { id, match, groups }: Silence): Promise<string | undefined> {
  const effect = groups.length > 0 ? `${counted(groups.length, 'group')} may page at once.` : 'It mutes no group now.';
  const question = { title: `Expire silence ${shortId(id)}?`, lines: [match, effect], verb: 'expire' };
  if (!(await confirm(shell, question))) return undefined;
  await shell.client.call('silences.expire', { ids: [id] });
  return `Expired silence ${shortId(id)}`;
}

export async function extend(shell: Shell, { id, starts_at }: Silence): Promise<void> {
  const label = Date.parse(starts_at) > shell.session.now() ? 'From its start, for' : 'From now, for';
  await form(shell, {
    title: `Move the end of silence ${shortId(id)}`,
    fields: { for: { label, placeholder: '2h', check: checkLength } },
    async submit(values) {
      const { ends_at } = await shell.client.call('silences.update', { id, for: values.for });
      return `Silence ${shortId(id)} ends ${moment(ends_at ?? 0, shell.session.now())}`;
    },
  });
}

/** With `current`, it moves the end of a mode that is on. */
export async function startMode(shell: Shell, current?: Mode): Promise<string | undefined> {
  const names = current
    ? [current.integration]
    : (await shell.wait(shell.client.call('integrations.list', {}))).map(({ name }) => name);
  if (names.length === 0) return 'There is no integration yet';
  await form(shell, {
    title: current ? `Move the end of ${current.mode} mode` : 'Keep new groups from paging',
    draft: false,
    fields: {
      integration: { label: 'Integration', options: names },
      mode: { label: 'Mode', options: current ? [current.mode] : ['maintenance', 'debug'] },
      for: { label: 'For', initial: '1h', suggested: true, check: checkLength },
      comment: { label: 'Why', initial: current?.comment, optional: true, longest: 3000 },
    },
    async submit(values) {
      const { ends_at } = await shell.client.call('maintenance.start', {
        ...values,
        mode: values.mode as Mode['mode'],
      });
      return `${values.integration} is in ${values.mode} mode until ${moment(ends_at, shell.session.now())}`;
    },
  });
  return undefined;
}

export async function stopMode(shell: Shell, { integration, mode }: Mode): Promise<string | undefined> {
  const fate = await choose(shell, {
    title: `End ${mode} mode of ${integration}`,
    choices: [
      { label: 'Page for what still fires', value: 'page' },
      { label: 'Resolve what it kept quiet', value: 'resolve' },
    ],
  });
  if (!fate) return undefined;
  await shell.client.call('maintenance.stop', { integration, resolve: fate === 'resolve' });
  return `${integration} has left ${mode} mode`;
}
