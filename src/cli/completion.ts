import type { Command, Flag } from './command.ts';

export const SHELLS = ['bash', 'zsh', 'fish'] as const;

const longName = ({ flags }: Flag): string => /--[\w-]+/.exec(flags)?.[0] ?? '';

export function wordsOf({ usage }: Command): string[] {
  return usage.split(' ').filter((word) => /^\w/.test(word));
}

/** What may follow each run of words, and each flag that has choices. */
function followers(commands: readonly Command[], everywhere: readonly Flag[]): Map<string, Set<string>> {
  const next = new Map<string, Set<string>>();
  const add = (after: string[], words: readonly string[]): unknown =>
    next.set(after.join(' '), new Set([...(next.get(after.join(' ')) ?? []), ...words]));
  for (const command of commands) {
    const words = wordsOf(command);
    for (const [index, word] of words.entries()) add(words.slice(0, index), [word]);
    const flags = [...(command.flags ?? []), ...everywhere];
    add(words, flags.map(longName));
    for (const flag of flags) if (flag.choices) add([...words, longName(flag)], flag.choices);
  }
  return next;
}

function bash(next: Map<string, Set<string>>): string {
  const cases = [...next].map(([after, words]) => `    '${after}') echo '${[...words].join(' ')}' ;;`);
  return `_tocsin_after() {
  case "$1" in
${cases.join('\n')}
  esac
}
_tocsin() {
  local word known='' words
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case "$word" in -*) continue ;; esac
    [ -n "$(_tocsin_after "\${known:+$known }$word")" ] && known="\${known:+$known }$word"
  done
  words=$(_tocsin_after "$known \${COMP_WORDS[COMP_CWORD-1]}")
  words=\${words:-$(_tocsin_after "$known")}
  # Where only flags are left and none was begun, the shell offers files.
  case "$words:\${COMP_WORDS[COMP_CWORD]}" in --*:|--*:[!-]*) return ;; esac
  COMPREPLY=($(compgen -W "$words" -- "\${COMP_WORDS[COMP_CWORD]}"))
}
complete -o default -F _tocsin tocsin
`;
}

function fish(commands: readonly Command[], everywhere: readonly Flag[]): string {
  const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
  const option = (flag: Flag): string =>
    `-l ${longName(flag).slice(2)} -d ${quoted(flag.help)}${flag.choices ? ` -x -a '${flag.choices.join(' ')}'` : ''}`;
  const seen = (words: string[]): string =>
    `-n '${words.map((word) => `__fish_seen_subcommand_from ${word}`).join('; and ') || '__fish_use_subcommand'}'`;
  const lines = commands.flatMap((command) => {
    const words = wordsOf(command);
    return [
      ...words.map((word, index) => `${seen(words.slice(0, index))} -f -a ${word}`),
      ...(command.flags ?? []).map((flag) => `${seen(words)} ${option(flag)}`),
    ];
  });
  return [...new Set([...everywhere.map(option), ...lines])].map((line) => `complete -c tocsin ${line}\n`).join('');
}

/** The whole script is written out, so that pressing Tab never waits for Node to start. */
export function completionScript(shell: string, commands: readonly Command[], everywhere: readonly Flag[]): string {
  if (shell === 'fish') return fish(commands, everywhere);
  const script = bash(followers(commands, everywhere));
  return shell === 'zsh' ? `autoload -U +X bashcompinit && bashcompinit\n${script}` : script;
}
