#!/usr/bin/env node
import { CommanderError } from 'commander';
import { Refusal } from '../contract/errors.ts';
import { reportError } from './output.ts';
import { createProgram, loadCommands } from './program.ts';
import { topics } from './topics.ts';

const args = process.argv.slice(2);

/** The command's first word. Flags alone belong to the console. */
function firstWord(): string | undefined {
  const first = args.find(
    (arg, index) => !/^--(json$|compact$|(home|out)(=|$))/.test(arg) && !/^--(home|out)$/.test(args[index - 1] ?? ''),
  );
  if (first !== undefined && (!first.startsWith('-') || /^(-h|--help|-V|--version)$/.test(first))) return first;
  args.unshift('console');
  return 'console';
}

// `tocsin groups list | head` is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

async function causeOf({ code, message }: CommanderError): Promise<string> {
  if (code === 'commander.help') return 'name a subcommand';
  // A mistyped subcommand is taken for an argument of the default one.
  if (code === 'commander.excessArguments' && topics[word]?.summary) {
    const given = args[args.indexOf(word) + 1] ?? '-';
    const subcommands = (await loadCommands([word])).map(({ usage }) => usage.split(' ')[1] ?? '');
    if (!given.startsWith('-') && !subcommands.includes(given)) {
      const { didYouMean } = await import('../contract/suggest.ts');
      return `\`${word}\` has no subcommand "${given}"${didYouMean(given, subcommands)}`;
    }
  }
  return message.replace(/^error: |\.$/g, '').replace('\n', ' ');
}

const word = firstWord() ?? '';
const known = Object.hasOwn(topics, word);
try {
  const needed = known || /^(-V|--version)$/.test(word) ? [word] : Object.keys(topics);
  await createProgram(await loadCommands(needed)).parseAsync(args, { from: 'user' });
} catch (error) {
  const json = args.includes('--json') || args.includes('--compact');
  if (!(error instanceof CommanderError)) process.exitCode = reportError(error, json);
  else if (error.exitCode !== 0) {
    const help = known && word !== 'console' ? `tocsin ${word} --help` : 'tocsin --help';
    process.exitCode = reportError(new Refusal('invalid', `${await causeOf(error)}; see \`${help}\`.`), json);
  }
}
