import manifest from '../../../package.json' with { type: 'json' };
import { Refusal } from '../../contract/errors.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { defineCommand, globalFlags } from '../command.ts';
import { completionScript, SHELLS, wordsOf } from '../completion.ts';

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
        `There is no command "${args.join(' ')}"${didYouMean(args.join(' '), new Set(names))}.`,
      );
    }
    if (!json) return print(helpText(args));
    const commands = asked.map((command) => {
      const { usage, summary, flags = [] } = command;
      return { name: wordsOf(command).join(' '), usage: `tocsin ${usage}`, summary, flags };
    });
    const exit_codes = { 0: 'done', 1: 'failed', 2: 'bad usage or input', 3: 'daemon unreachable' };
    show({ name: 'tocsin', version: manifest.version, flags: globalFlags, exit_codes, commands }, String);
  },
});

const completion = defineCommand({
  usage: 'completion <shell>',
  summary: `Print a completion script for ${SHELLS.join(', ')}`,
  async run({ args: [shell = ''], json, show, print, catalog }) {
    if (!SHELLS.some((each) => each === shell))
      throw new Refusal('invalid', `No completion for "${shell}"${didYouMean(shell, SHELLS)}.`);
    const script = completionScript(shell, (await catalog()).commands, globalFlags);
    return json ? show({ script }, String) : print(script);
  },
});

export const commands = [help, completion];
