import manifest from '../../../package.json' with { type: 'json' };
import { Refusal } from '../../contract/errors.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { choose } from '../choose.ts';
import { type Command, defineCommand, globalFlags } from '../command.ts';
import { completionScript, SHELLS, wordsOf } from '../completion.ts';

function described(command: Command): object {
  const { usage, summary, flags = [], choices, isDefault } = command;
  const takes = [...usage.matchAll(/([<[])(.+?)(\.{3})?[>\]]/g)].map(([, bracket, name, more], place) => {
    return { name, required: bracket === '<', repeats: Boolean(more), choices: place === 0 ? choices : undefined };
  });
  const name = wordsOf(command).join(' ');
  return { name, usage: `tocsin ${usage}`, summary, arguments: takes, flags, default: isDefault };
}

const help = defineCommand({
  usage: 'help [command...]',
  summary: 'Describe a command; with --json, every command and flag as data',
  async run({ args, json, show, print, catalog }) {
    const { commands: all, helpText } = await catalog();
    const asked = all.filter((command) => args.every((word, index) => wordsOf(command)[index] === word));
    if (asked.length === 0) {
      const names = all.map((command) => wordsOf(command).slice(0, args.length).join(' '));
      throw new Refusal(
        'invalid',
        `There is no command "${args.join(' ')}"${didYouMean(args.join(' '), new Set(names)) || '; `tocsin help` lists them'}.`,
      );
    }
    if (!json) return print(helpText(args));
    const commands = asked.map(described);
    const exit_codes = { 0: 'done', 1: 'failed', 2: 'bad usage or input', 3: 'daemon unreachable' };
    show({ name: 'tocsin', version: manifest.version, flags: globalFlags, exit_codes, commands }, String);
  },
});

const completion = defineCommand({
  usage: 'completion <shell>',
  summary: `Print a completion script for ${SHELLS.join(', ')}`,
  choices: SHELLS,
  async run({ args: [name], json, show, print, catalog }) {
    const script = completionScript(choose(SHELLS, name, 'shell'), await catalog(), globalFlags);
    return json ? show({ script }, String) : print(script);
  },
});

export const commands = [help, completion];
