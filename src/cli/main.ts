#!/usr/bin/env node
import { CommanderError } from 'commander';
import { Refusal } from '../contract/errors.ts';
import { reportError } from './output.ts';
import { createProgram, loadCommands } from './program.ts';
import { topics } from './topics.ts';

const args = process.argv.slice(2);
/** What follows `--` is another program's. */
const own = args.includes('--') ? args.slice(0, args.indexOf('--')) : [...args];
const json = own.includes('--json') || own.includes('--compact');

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

const word = firstWord() ?? '';
const known = Object.hasOwn(topics, word);
const commands = await loadCommands(known || /^(-V|--version)$/.test(word) ? [word] : Object.keys(topics));
const subcommands = topics[word]?.summary ? commands.map(({ usage }) => usage.split(' ')[1] ?? '') : [];
const second = args[args.indexOf(word) + 1] ?? '-';
/** As much of a command as was named. */
const named = known && own.includes(word) ? [word, ...subcommands.filter((each) => each === second)] : [];

try {
  if (json && (own.includes('--help') || own.includes('-h'))) {
    const asked = ['help', ...named, own.includes('--compact') ? '--compact' : '--json'];
    await createProgram(await loadCommands(['help'])).parseAsync(asked, { from: 'user' });
  } else await createProgram(commands, json).parseAsync(args, { from: 'user' });
} catch (error) {
  if (!(error instanceof CommanderError)) process.exitCode = reportError(error, json);
  else if (error.exitCode !== 0) {
    const { usageError } = await import('./usage-errors.ts');
    const command = commands.find(({ usage }) => `${usage} `.startsWith(`${named.join(' ')} `));
    const flags = command?.flags?.map((flag) => flag.flags) ?? [];
    const message = usageError(error, { named, word, second, subcommands, flags });
    process.exitCode = reportError(new Refusal('invalid', message), json);
  }
}
