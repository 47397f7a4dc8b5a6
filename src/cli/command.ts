import type { Client } from '../client/client.ts';

/** Flags by their camel-case names. */
export type Flags = Record<string, string | boolean | string[] | undefined>;

export interface Flag {
  /** `--state <state>`, `-f, --file <file>`, `--label <pair...>` or `--dry-run` */
  flags: string;
  help: string;
  required?: boolean;
  choices?: readonly string[];
}

export const globalFlags: readonly Flag[] = [
  { flags: '--home <folder>', help: 'where state lives (default: TOCSIN_HOME, else the XDG state folder)' },
  { flags: '--json', help: 'print one JSON value; errors go to stderr as {error: {code, message}}' },
  { flags: '--compact', help: '--json, on one line' },
  { flags: '--out <file>', help: 'write the result to a file' },
];

export interface Catalog {
  commands: Command[];
  topics: Record<string, Topic>;
  helpText(words: string[]): string;
}

export interface Context<Given> {
  /** The arguments, with a variadic one spread. */
  args: string[];
  flags: Given;
  home: string;
  json: boolean;
  /** The daemon that the environment, a saved login or the home points at. */
  client(): Promise<Client>;
  /** Prints `value` for `--json`, else `text`, with anything that could drive the terminal taken out. */
  show(value: unknown, text: () => string): void;
  /** Prints text that is tocsin's own, or escaped already, just as it is. */
  print(text: string): void;
  /** Loads every command, for help and completion. */
  catalog(): Promise<Catalog>;
  /** A remark on stderr, left out of `--json`. */
  remark(text: string): void;
}

export interface Command<Given = Flags> {
  /** `groups show <number>`: its words, then its arguments. */
  usage: string;
  summary: string;
  flags?: Flag[];
  /** What its first argument may be, for help and completion. */
  choices?: readonly string[];
  /** Runs when only the first word is given, as `list` does for `tocsin groups`. */
  isDefault?: boolean;
  /** May give an exit code; failures are thrown as a Refusal. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most commands give none
  run(context: Context<Given>): Promise<number | void>;
}

export function defineCommand<Given = Flags>(command: Command<Given>): Command {
  return command as unknown as Command;
}

/** A first word of the command line. Its file is loaded only when it is used, so each command starts fast. */
export interface Topic {
  section: string;
  /** For a word that has subcommands. */
  summary?: string;
  load(): Promise<{ commands: Command[] }>;
}
