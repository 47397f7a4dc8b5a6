import { Command as Commander, Option } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { homeFolder } from '../contract/paths.ts';
import { type Command, type Context, type Flags, globalFlags } from './command.ts';
import { jsonText, printer, safeLines } from './output.ts';
import { reworded } from './reword.ts';
import { topics } from './topics.ts';

function contextFor(parsed: Commander): Context<Flags> {
  const flags = parsed.optsWithGlobals<Flags>();
  const home = homeFolder(flags.home as string | undefined);
  const json = Boolean(flags.json || flags.compact);
  const print = printer(flags.out as string | undefined);
  return {
    args: parsed.args,
    flags,
    home,
    json,
    async client() {
      const [{ Client }, { findTarget }] = await Promise.all([
        import('../client/client.ts'),
        import('../client/logins.ts'),
      ]);
      return new Client(await findTarget(home));
    },
    show: (value, text) => print(json ? `${jsonText(value, flags.compact ? 0 : 2)}\n` : safeLines(text())),
    print,
    async catalog() {
      const commands = await loadCommands(Object.keys(topics));
      const within = (parent: Commander, word: string): Commander =>
        parent.commands.find((each) => each.name() === word) ?? parent;
      return { commands, topics, helpText: (words) => words.reduce(within, createProgram(commands)).helpInformation() };
    },
    remark(text) {
      if (!json) process.stderr.write(safeLines(text));
    },
  };
}

function register(program: Commander, command: Command): void {
  const [word = '', ...rest] = command.usage.split(' ');
  const topic = topics[word];
  let added: Commander;
  if (topic?.summary) {
    const parent =
      program.commands.find((each) => each.name() === word) ?? program.command(word).description(topic.summary);
    parent.helpGroup(`${topic.section}:`);
    added = parent.command(rest.join(' '), { isDefault: command.isDefault });
  } else {
    added = program.command(command.usage).helpGroup(`${topic?.section}:`);
  }
  for (const { flags, help, required = false, choices } of command.flags ?? []) {
    const option = new Option(flags, help).makeOptionMandatory(required);
    added.addOption(choices ? option.choices(choices) : option);
  }
  added.description(command.summary).action(async () => {
    try {
      process.exitCode = (await command.run(contextFor(added))) ?? 0;
    } catch (error) {
      throw reworded(error, command);
    }
  });
}

/** The commands under these first words. */
export async function loadCommands(words: readonly string[]): Promise<Command[]> {
  const loaded = await Promise.all(
    words.map(
      async (word) => (await topics[word]?.load())?.commands.filter(({ usage }) => usage.split(' ')[0] === word) ?? [],
    ),
  );
  return loaded.flat();
}

/** With `json`, nothing but that is written. */
export function createProgram(commands: readonly Command[], json = false): Commander {
  const program = new Commander('tocsin')
    .description('On-call that lives in the terminal. With no command, opens the console.')
    .version(json ? JSON.stringify({ version: manifest.version }) : manifest.version)
    .helpCommand(false)
    .configureHelp({ showGlobalOptions: true })
    // Errors are reported in one place, so that `--json` covers them too.
    .configureOutput({ outputError: () => {}, writeErr: (text) => json || process.stderr.write(text) })
    .exitOverride();
  for (const { flags, help } of globalFlags) program.option(flags, help);
  for (const command of commands) register(program, command);
  return program;
}
