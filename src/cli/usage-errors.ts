// Commander's complaints, in the words that every other refusal uses.
import type { CommanderError } from 'commander';
import { didYouMean, nearest } from '../contract/suggest.ts';
import { topics } from './topics.ts';

export interface Typed {
  /** As much of a command as was named. */
  named: string[];
  word: string;
  second: string;
  subcommands: string[];
  /** The named command's own, as its help spells them. */
  flags: string[];
}

const GROUPS = '`tocsin groups` lists alerts, and `tocsin groups show N` shows one';
const PING = '`tocsin integrations ping` sends a test alert';

/** What newcomers reach for, and where it is. */
const ELSEWHERE = new Map([
  ...['alert', 'alerts', 'list', 'ls', 'show'].map((guess) => [guess, GROUPS] as const),
  ...['send', 'fire', 'trigger', 'ping'].map((guess) => [guess, PING] as const),
  ...['start', 'stop'].map((guess) => [guess, `that is \`tocsin daemon ${guess}\``] as const),
  ['acknowledge', 'that is `tocsin ack`'],
  ['users add', 'list people under `users` in your config, then run `tocsin apply -f FILE`'],
]);

function noSuchCommand(word: string): string {
  const elsewhere = ELSEWHERE.get(word);
  if (elsewhere) return `There is no command "${word}"; ${elsewhere}.`;
  const meant = nearest(word, Object.keys(topics));
  return `There is no command "${word}"${meant ? ` (did you mean "${meant}"?)` : ''}; see \`tocsin --help\`.`;
}

const longForm = (flag: string): string => flag.replace(/^-\w, /, '');

function causeOf({ code, message }: CommanderError, { named, subcommands, flags }: Typed): string {
  const command = `\`${named.join(' ') || 'tocsin'}\``;
  const [, quoted = ''] = /'(.*?)'/.exec(message) ?? [];
  const [, meant] = /\(Did you mean (\S+)\?\)/.exec(message) ?? [];
  switch (code) {
    case 'commander.help':
      return `${command} needs a subcommand (${subcommands.join(', ')})`;
    case 'commander.missingArgument':
      return `${command} needs <${quoted}>`;
    case 'commander.missingMandatoryOptionValue':
      return `${command} needs ${longForm(quoted)}`;
    case 'commander.unknownOption':
      return `${command} has no flag ${quoted}${meant ? ` (did you mean "${meant}"?)` : ''}`;
    case 'commander.excessArguments':
      return `${command} was given a word too many${flags.length > 0 ? ` (its flags are ${flags.map(longForm).join(', ')})` : ''}`;
    default:
      return message.replace(/^error: |\.$/g, '').replace('\n', ' ');
  }
}

export function usageError(error: CommanderError, typed: Typed): string {
  const { named, word, second, subcommands } = typed;
  if (error.code === 'commander.unknownCommand' && named.length === 0) return noSuchCommand(word);
  const help = `see \`${['tocsin', ...named, '--help'].join(' ')}\``;
  // A mistyped subcommand may be taken for an argument of the default one.
  const isStray = error.code === 'commander.excessArguments' || error.code === 'commander.unknownCommand';
  if (!isStray || subcommands.length === 0 || named.length !== 1 || second.startsWith('-')) {
    return `${causeOf(error, typed)}; ${help}.`;
  }
  const next = ELSEWHERE.get(`${word} ${second}`) ?? help;
  return `\`${word}\` has no subcommand "${second}"${didYouMean(second, subcommands)}; ${next}.`;
}
