import type { Client } from '../../client/client.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Target } from '../../contract/targets.ts';
import { SEVERITIES, type Severity } from '../../contract/words.ts';
import { groupNumber } from '../arguments.ts';
import { defineCommand, type Flag } from '../command.ts';

const TARGETS_HELP = 'a person, team:NAME or schedule:NAME; several with commas';
const important: Flag = { flags: '--important', help: "use each person's important rules" };

/** A bare name is a person if there is one, else a team, else a schedule. */
export async function targetsOf(client: Client, text: string, important?: boolean): Promise<Target[]> {
  const config = (await client.call('config.export', {})) as Record<string, { name: string }[] | undefined>;
  const kinds = ['user', 'team', 'schedule'] as const;
  const kindOf = (name: string): Target['kind'] | undefined =>
    kinds.find((kind) => config[`${kind}s`]?.some((each) => each.name === name));
  const words = kindOf(text) ? [text] : text.split(',').flatMap((word) => word.trim() || []);
  if (words.length === 0) throw new Refusal('invalid', `Say whom to page: ${TARGETS_HELP}.`);
  return words.map((word) => {
    const stated = kindOf(word) ? undefined : kinds.find((kind) => word.startsWith(`${kind}:`));
    return { kind: stated ?? kindOf(word) ?? 'user', name: stated ? word.slice(stated.length + 1) : word, important };
  });
}

/** What the daemon says of reaching people, so that whoever pages sees at once if it cannot. */
async function outcomeText(client: Client, number: number, about: RegExp): Promise<string[]> {
  const { timeline } = await client.call('groups.show', { number });
  const from = timeline.findLastIndex(({ type }) => about.test(type));
  const { at } = timeline[from] ?? {};
  return timeline.flatMap((event) =>
    at && event.at >= at && /^(escalation|page)\./.test(event.type) ? `  ${event.text}` : [],
  );
}

const page = defineCommand<{ important?: boolean; message?: string; link?: string; severity?: Severity }>({
  usage: 'page <who> <title...>',
  summary: 'Page a person, team:NAME, schedule:NAME or chain:NAME directly',
  flags: [
    important,
    { flags: '-m, --message <text>', help: 'more than the title says' },
    { flags: '--link <url>', help: 'where to look' },
    { flags: '--severity <severity>', help: 'critical unless given', choices: SEVERITIES },
  ],
  async run({ args: [who = '', ...words], flags: { important, message, link, severity }, client, show }) {
    const daemon = await client();
    const aim = who.startsWith('chain:') ? { chain: who.slice('chain:'.length) } : { to: await targetsOf(daemon, who) };
    const group = await daemon.call('pages.send', {
      ...aim,
      title: words.join(' '),
      important,
      message,
      link,
      severity,
    });
    const outcome = await outcomeText(daemon, group.number, /^group\.opened$/);
    show(group, () => [`Opened #${group.number}.`, ...outcome].join('\n'));
  },
});

const escalate = defineCommand<{ to?: string; note?: string; important?: boolean }>({
  usage: 'escalate <number...>',
  summary: "Go on to a chain's next page now, or add responders",
  flags: [
    { flags: '--to <who>', help: `add responders, and leave the chain be: ${TARGETS_HELP}` },
    { flags: '-m, --note <text>', help: 'tell them why' },
    important,
  ],
  async run({ args, flags: { to, note, important }, client, show }) {
    const numbers = args.map(groupNumber);
    if (to === undefined && (note || important)) {
      throw new Refusal('invalid', '--note and --important are for responders; name them with --to.');
    }
    const daemon = await client();
    const lines: string[] = [];
    if (to === undefined) {
      const outcomes = await daemon.call('groups.escalate', { numbers });
      for (const { number, reason } of outcomes) {
        if (reason) lines.push(`#${number} not changed: ${reason}`);
        else lines.push(`#${number}`, ...(await outcomeText(daemon, number, /^escalation\.hurried$/)));
      }
      return show(outcomes, () => lines.join('\n'));
    }
    const targets = await targetsOf(daemon, to, important);
    const added = [];
    for (const number of numbers) {
      added.push(await daemon.call('groups.add_responders', { number, to: targets, note }));
      lines.push(`#${number}`, ...(await outcomeText(daemon, number, /^escalation\.responders$/)));
    }
    show(added, () => lines.join('\n'));
  },
});

export const commands = [page, escalate];
