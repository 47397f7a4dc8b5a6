import { join } from 'node:path';
import { expect, test } from 'vitest';
import { globalFlags } from '../../src/cli/command.ts';
import { wordsOf } from '../../src/cli/completion.ts';
import { createProgram, loadCommands } from '../../src/cli/program.ts';
import { topics } from '../../src/cli/topics.ts';
import { blocks, found, root, shellLines, tocsinCalls } from './pages.ts';

const commands = await loadCommands(Object.keys(topics));

/** What the real parser says against these arguments. Nothing is run. */
async function complaintAbout(args) {
  const words = args[0]?.match(/^[a-z]/) ? args : ['console', ...args];
  const family = commands.filter((command) => wordsOf(command)[0] === words[0]);
  const program = createProgram(family.map((command) => ({ ...command, run: async () => {} })));
  return program.parseAsync(words, { from: 'user' }).then(
    () => undefined,
    (error) => (error.exitCode === 0 ? undefined : error.message),
  );
}

test('every command in a block is one that tocsin takes as it stands', async () => {
  // A plain block holds a command after a prompt, after a cron time, or at the start of a line.
  const transcripts = blocks('').flatMap(([page, text]) =>
    [...text.matchAll(/^(?:\$ |[\d*][\d* ]+)?(tocsin [a-z].*)/gm)].map(([, line]) => [page, line]),
  );
  const calls = [...shellLines, ...transcripts].flatMap(([page, line]) =>
    tocsinCalls(line).map((args) => [page, args]),
  );
  const complaints = [];
  for (const [page, args] of calls) {
    const complaint = await complaintAbout(args);
    if (complaint) complaints.push(`${page}: tocsin ${args.join(' ')}: ${complaint}`);
  }
  expect(calls.length).toBeGreaterThan(50);
  expect(complaints).toEqual([]);
});

test('a shell block holds no program that the tests leave untried', () => {
  // test/interop runs npm in first-ten-minutes.test.ts, and curl and amtool in manual.test.ts.
  const known = /^(npm|curl|amtool|echo|export|\w+=\S*) /;
  expect(shellLines.filter(([, line]) => tocsinCalls(line).length === 0 && !known.test(line))).toEqual([]);
});

test('every command, subcommand and flag that the text names exists', () => {
  const wrong = found(/`tocsin ([a-z][^`|]*)/g).filter(([, line]) => {
    const [first, second = ''] = line.trim().split(/\s+/);
    const family = commands.filter((command) => wordsOf(command)[0] === first);
    const named = family.filter((command) => wordsOf(command)[1] === second);
    const flags = [...(named.length > 0 ? named : family).flatMap((command) => command.flags ?? []), ...globalFlags];
    const known = ['--help', ...flags.flatMap((flag) => flag.flags.match(/--[a-z-]+/g))];
    const given = line.split(' -- ')[0].match(/(?<=[ [])--[a-z-]+/g) ?? [];
    const lacksSubcommand = topics[first]?.summary && /^[a-z]/.test(second) && named.length === 0;
    return family.length === 0 || lacksSubcommand || given.some((flag) => !known.includes(flag));
  });
  expect(wrong).toEqual([]);
});

test('docs/commands.md lists the commands as they are', async () => {
  const sections = new Map();
  for (const command of commands) {
    const { section } = topics[wordsOf(command)[0]];
    const flags = (command.flags ?? []).map((flag) => `\`${/--.*/.exec(flag.flags)[0]}\``).join(' ');
    const row = [`\`${command.usage}\``, command.summary, flags].map((cell) => cell.replaceAll('|', '\\|'));
    sections.set(section, [...(sections.get(section) ?? []), `| ${row.join(' | ')} |`]);
  }
  const tables = [...sections].map(
    ([title, rows]) => `## ${title}\n\n| Command | Does | Flags |\n|---|---|---|\n${rows.join('\n')}\n`,
  );
  const head = '# Commands\n\nMade by `npm run reference`. `tocsin help COMMAND` explains each flag.\n';
  await expect([head, ...tables].join('\n')).toMatchFileSnapshot(join(root, 'docs/commands.md'));
});
