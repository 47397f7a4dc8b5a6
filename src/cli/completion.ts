// Each script is one table and a few lines that walk it, so that pressing Tab never waits for Node to start.
import type { Catalog, Command, Flag } from './command.ts';

export const SHELLS = ['bash', 'zsh', 'fish'] as const;
export type Shell = (typeof SHELLS)[number];

/** In place of words: the shell offers files, or nothing. */
const [FILES, FREE_TEXT] = ['@files', '@text'];

type Offer = [word: string, help?: string];

/**
 * What may come next. `groups` has its subcommands or its argument's choices, `groups list -` its flags, and
 * `groups list --state` that flag's values. A `*` stands for any command.
 */
type Table = Map<string, Offer[]>;

export function wordsOf({ usage }: Command): string[] {
  return usage.split(' ').filter((word) => /^\w/.test(word));
}

function tableOf({ commands, topics }: Catalog, everywhere: readonly Flag[]): Table {
  const table: Table = new Map();
  const add = (key: string, offers: Offer[]): void => {
    const known = table.get(key) ?? [];
    table.set(key, [...known, ...offers.filter(([word]) => !known.some(([other]) => other === word))]);
  };
  const valuesOf = (text: string, choices?: readonly string[]): Offer[] =>
    choices?.map((choice) => [choice]) ?? [[/[<[](files?|folder)\b/.test(text) ? FILES : FREE_TEXT]];
  const addFlags = (path: string, flags: readonly Flag[]): void => {
    add(`${path} -`, [['--help', 'describe this command']]);
    for (const flag of flags) {
      const names = flag.flags.match(/(?<!\S)--?[\w-]+/g) ?? [];
      add(`${path} -`, [[names.at(-1) ?? '', flag.help]]);
      if (flag.flags.includes('<'))
        for (const name of names) add(`${path} ${name}`, valuesOf(flag.flags, flag.choices));
    }
  };
  for (const command of commands) {
    const [first = '', second] = wordsOf(command);
    const { usage, summary, flags = [], choices, isDefault } = command;
    add('tocsin', [[first, topics[first]?.summary ?? summary]]);
    if (second) add(`tocsin ${first}`, [[second, summary]]);
    if (second) addFlags(`tocsin ${first}`, isDefault ? flags : []);
    if (first === 'console') addFlags('tocsin', flags);
    const path = ['tocsin', ...wordsOf(command)].join(' ');
    add(path, first === 'help' ? Object.keys(topics).map((word) => [word]) : valuesOf(usage, choices));
    addFlags(path, flags);
  }
  addFlags('*', everywhere);
  table.set('everywhere', table.get('* -')?.slice(1) ?? []);
  table.delete('* -');
  return table;
}

function shellTable(table: Table, line: (offer: Offer) => string): string {
  const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
  const cases = [...table].map(([key, offers]) => {
    const pattern = key.startsWith('*') ? `*${quoted(key.slice(1))}` : quoted(key);
    return `    ${pattern}) printf '%s\\n' ${offers.map((offer) => quoted(line(offer))).join(' ')} ;;`;
  });
  return `_tocsin_table() {
  case "$1" in
${cases.join('\n')}
  esac
}
# Takes the word being typed, then those before it.
_tocsin_offers() {
  local typed=$1 known=tocsin word values='' argued=''
  shift
  for word in "$@"; do
    if [ -n "$values" ]; then values=''
    elif [[ $word == -?* ]]; then values=$(_tocsin_table "$known $word")
    elif [ -z "$argued" ] && [ -n "$(_tocsin_table "$known $word -")" ]; then known="$known $word"
    else argued=1
    fi
  done
  if [ -n "$values" ]; then printf '%s\\n' "$values"
  elif [[ $typed == -* ]]; then _tocsin_table "$known -"; _tocsin_table everywhere
  elif [ -z "$argued" ] || [ "$(_tocsin_table "$known")" = ${FILES} ]; then _tocsin_table "$known"
  fi
}`;
}

function bash(table: Table): string {
  return `${shellTable(table, ([word]) => word)}
_tocsin() {
  local typed=\${COMP_WORDS[COMP_CWORD]} offers
  offers=$(_tocsin_offers "$typed" "\${COMP_WORDS[@]:1:COMP_CWORD-1}")
  case $offers in
    ${FILES}) compopt -o default 2>/dev/null ;;
    ${FREE_TEXT}) ;;
    *) COMPREPLY=($(compgen -W "$offers" -- "$typed")) ;;
  esac
}
complete -F _tocsin tocsin
`;
}

function zsh(table: Table): string {
  return `#compdef tocsin
${shellTable(table, ([word, help]) => (help ? `${word}:${help}` : word))}
_tocsin() {
  local -a offers=(\${(f)"$(_tocsin_offers "$words[CURRENT]" "\${(@)words[2,CURRENT-1]}")"})
  case $offers[1] in
    ${FILES}) _files ;;
    ${FREE_TEXT}) return 1 ;;
    *) _describe tocsin offers ;;
  esac
}
if [[ $funcstack[1] == _tocsin ]]; then
  _tocsin "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
  compdef _tocsin tocsin
fi
`;
}

function fish(table: Table): string {
  const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
  const cases = [...table].map(([key, offers]) => {
    const words = offers.map(([word, help = '']) => `${quoted(word)} ${quoted(help)}`);
    return `    case ${quoted(key)}\n      printf '%s\\t%s\\n' ${words.join(' ')}`;
  });
  return `function __tocsin_table
  switch $argv[1]
${cases.join('\n')}
  end
end
function __tocsin_offers
  set -l typed (commandline -ct)
  set -l known tocsin
  set -l offers
  set -l argued
  for word in (commandline -opc)[2..]
    if set -q offers[1]
      set offers
    else if string match -qr -- '^-.' $word
      set offers (__tocsin_table "$known $word")
    else if not set -q argued[1]; and count (__tocsin_table "$known $word -") >/dev/null
      set known "$known $word"
    else
      set argued 1
    end
  end
  if set -q offers[1]
  else if string match -q -- '-*' "$typed"
    set offers (__tocsin_table "$known -") (__tocsin_table everywhere)
  else if not set -q argued[1]; or __tocsin_table $known | string match -q '${FILES}*'
    set offers (__tocsin_table $known)
  end
  switch "$offers[1]"
    case '${FILES}*'
      __fish_complete_path "$typed"
    case '${FREE_TEXT}*' ''
    case '*'
      printf '%s\\n' $offers
  end
end
complete -c tocsin -e
complete -c tocsin -f -a '(__tocsin_offers)'
`;
}

export function completionScript(shell: Shell, catalog: Catalog, everywhere: readonly Flag[]): string {
  return { bash, zsh, fish }[shell](tableOf(catalog, everywhere));
}
