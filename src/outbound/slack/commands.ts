import { Refusal } from '../../contract/errors.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { namesText } from '../../contract/text.ts';
import type { Config } from '../../engine/config/config.ts';
import type { Caller, Engine } from '../../engine/kernel.ts';
import { ownerOf, refused } from '../acting.ts';
import { timeIn } from '../card.ts';
import { slackText } from './blocks.ts';
import { incidentCommand } from './incident-command.ts';

export interface Slash {
  command: string;
  text?: string;
  user_id: string;
}

interface SlashCommand {
  name: `/${string}`;
  usage: string;
  /** Gives plain text, which only the person who asked sees. A refusal is shown to them too. */
  run(text: string, asking: { engine: Engine; caller: Caller; config: Config }): Promise<string>;
}

const oncall: SlashCommand = {
  name: '/oncall',
  usage: '/oncall [SCHEDULE]',
  async run(text, { engine, caller, config }) {
    const schedules = await engine.call('schedules.oncall', { schedule: text || undefined }, caller);
    const rows = schedules.map(({ schedule, users, until, timezone, next }) => {
      const end = until ? ` until ${timeIn(until, config.get('users', caller.name)?.timezone ?? timezone)}` : '';
      return `${schedule}: ${namesText(users)}${end}${next ? `, then ${next.users.join(', ')}` : ''}`;
    });
    return rows.join('\n') || 'There are no schedules.';
  },
};

const PAGEABLE = { user: 'users', team: 'teams', schedule: 'schedules', chain: 'chains' } as const;

/** `ada`, `@ada`, a mention, or `team:platform` where one name means two things. */
function whom(word: string, config: Config): { kind: string; name: string } {
  const member = /^<@(\w+)/.exec(word)?.[1];
  const mentioned = member && config.list('users').find(({ contacts }) => contacts?.slack === member)?.name;
  const [, only, name = ''] = /^(?:(user|team|schedule|chain):)?@?(.*)/.exec(mentioned || word) ?? [];
  const lists = Object.entries(PAGEABLE).filter(([kind]) => !only || kind === only);
  const kind = lists.find(([, list]) => config.resource(list, name))?.[0];
  if (kind) return { kind, name };
  const hint = didYouMean(
    name,
    lists.flatMap(([, list]) => config.names(list)),
  );
  throw new Refusal('not_found', `tocsin has no person, team, schedule or chain "${name}"${hint}.`);
}

const escalate: SlashCommand = {
  name: '/escalate',
  usage: '/escalate WHO WHAT IS WRONG, to page someone; or /escalate NUMBER, to page the next in its chain',
  async run(text, { engine, caller, config }) {
    if (/^#?\d+$/.test(text)) {
      const number = Number(text.replace('#', ''));
      const [outcome] = await engine.call('groups.escalate', { numbers: [number] }, caller);
      return outcome?.reason ? `#${number}: ${outcome.reason}.` : `#${number} escalated.`;
    }
    const [, word, title, message] = /^(<[^>]*>|\S+)\s+([^\n]+)(.*)/s.exec(text) ?? [];
    if (!word || !title) return `Usage: ${escalate.usage}`;
    const { kind, name } = whom(word, config);
    const aim = kind === 'chain' ? { chain: name } : { to: [{ kind, name }] };
    const { number } = await engine.call('pages.send', { ...aim, title, message: message?.trim() }, caller);
    return `Opened #${number}, which pages ${kind === 'user' ? '' : `${kind} `}${name}.`;
  },
};

/** Each must also be declared in the Slack app. */
const commands: readonly SlashCommand[] = [oncall, escalate, incidentCommand];

async function answerTo({ command, text = '', user_id }: Slash, engine: Engine): Promise<string> {
  const caller = await ownerOf(engine, { contact: 'slack', id: user_id });
  const found = commands.find(({ name }) => name === command);
  const typed = text.trim().replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&');
  if (found && typed !== 'help') return found.run(typed, { engine, caller, config: (await engine.view()).config });
  return (found ? [found] : commands).map(({ usage }) => `Usage: ${usage}`).join('\n');
}

export async function runCommand(slash: Slash, engine: Engine): Promise<object> {
  const text = await answerTo(slash, engine).catch((error) => refused(error).text);
  return { text: slackText(text, 3000), mrkdwn: false };
}
