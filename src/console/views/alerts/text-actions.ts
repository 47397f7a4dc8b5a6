import { Refusal } from '../../../contract/errors.ts';
import type { Group } from '../../../contract/groups.ts';
import { plainLine } from '../../../contract/text.ts';
import type { Shell } from '../../shell/shell.ts';
import { form } from '../../widgets/form.tsx';
import { nameOf } from './changes.ts';
import type { GroupAction } from './group-action.ts';

export const note: GroupAction = {
  name: 'note',
  keys: ['n'],
  label: 'note',
  help: 'Add a note to the timeline',
  footer: 5,
  needs: 'receiver',
  async run({ shell, groups }) {
    const added = await form(shell, {
      title: `Note on ${nameOf(groups)}`,
      fields: { text: { label: '', placeholder: 'what you found, or what you did', longest: 3000 } },
      submit: ({ text }) => shell.client.call('groups.note', { numbers: groups.map(({ number }) => number), text }),
    });
    return added && `Added a note to ${nameOf(groups)}`;
  },
};

/** Only http and https: anyone who can send an alert chooses this text. */
export function linkOf({ link }: Pick<Group, 'link'>): string | undefined {
  return link && /^https?:\/\//i.test(link) && URL.canParse(link) ? new URL(link).href : undefined;
}

function summaryOf(group: Group): string {
  const { number, state, severity, title } = group;
  return plainLine(`#${number} [${severity}, ${state}] ${title} ${linkOf(group) ?? ''}`);
}

export const copy: GroupAction = {
  name: 'copy',
  keys: ['y', 'c'],
  label: 'copy',
  help: 'Copy number, state, title and link',
  run: ({ shell, groups }) => shell.copy(groups.map(summaryOf).join('\n'), nameOf(groups)),
};

const noLink = ({ group }: { group: Group }): string | false => !linkOf(group) && `#${group.number} has no web link`;

export const copyLink: GroupAction = {
  name: 'copyLink',
  keys: ['Y'],
  label: 'copy link',
  help: 'Copy the link',
  single: true,
  unavailable: noLink,
  run: ({ shell, group }) => shell.copy(linkOf(group) ?? '', 'the link'),
};

async function browse(shell: Shell, link: string): Promise<string> {
  const { env } = shell.surroundings;
  const desktop = process.platform === 'darwin' ? 'open' : (env.DISPLAY || env.WAYLAND_DISPLAY) && 'xdg-open';
  const browser = env.BROWSER || (!env.SSH_CONNECTION && desktop);
  if (!browser) return `There is no browser here. ${shell.copy(link, 'the link')}`;
  const { spawn } = await import('node:child_process');
  return new Promise((resolve, reject) => {
    spawn(browser, [link], { stdio: 'ignore', detached: true })
      .on('spawn', () => resolve(`Opened ${link}`))
      .on('error', () => reject(new Refusal('failed', `Cannot run ${browser}; set BROWSER, or copy the link.`)))
      .unref();
  });
}

export const openLink: GroupAction = {
  name: 'openLink',
  keys: ['o'],
  label: 'open link',
  help: 'Open the link in a browser; over SSH, copy it',
  single: true,
  unavailable: noLink,
  run: ({ shell, group }) => browse(shell, linkOf(group) ?? ''),
};
