// A value never becomes part of a script's code. It is assigned to a variable at the top, and the script names that.
import type { Escape } from '../kinds.ts';

type Place = 'bare' | 'single' | 'double' | 'sum' | 'document' | 'quoted document';

const DOCUMENT = /^<<-?[ \t]*(['"\\]?)(\w+)['"]?/;

export function quoted(text: string): string {
  return `'${text.replaceAll('\0', '').replaceAll("'", "'\\''")}'`;
}

/** Where in the shell's grammar this much of a script ends. */
function placeAfter(script: string): Place {
  const open: Place[] = [];
  let document: RegExpExecArray | null = null;
  for (let at = 0; at < script.length; at++) {
    const [character, place] = [script[at], open.at(-1) ?? 'bare'];
    const starts = (mark: string): boolean => script.startsWith(mark, at);
    if (place === 'single') {
      if (character === "'") open.pop();
    } else if (character === '\\') at++;
    else if (starts('$((') || (place === 'bare' && starts('(('))) {
      at += starts('$') ? 2 : 1;
      open.push('sum', 'sum');
    } else if (starts('$(')) {
      at++;
      open.push('bare');
    } else if (place === 'double') {
      if (character === '"') open.pop();
    } else if (character === '(') open.push(place);
    else if (character === ')') open.pop();
    else if (place === 'sum') continue;
    else if (character === "'" || character === '"') open.push(character === "'" ? 'single' : 'double');
    else if (character === '#' && /^\s?$/.test(script[at - 1] ?? '')) at = `${script}\n`.indexOf('\n', at) - 1;
    else if (starts('<<<')) at += 2;
    else if (starts('<<')) {
      document = DOCUMENT.exec(script.slice(at, at + 200));
      at += (document?.[0].length ?? 2) - 1;
    } else if (character === '\n' && document) {
      const end = new RegExp(`\\n\\t*${document[2]}(?=\\n)`).exec(script.slice(at));
      if (!end) return document[1] ? 'quoted document' : 'document';
      at += end.index + end[0].length - 1;
      document = null;
    }
  }
  return open.at(-1) ?? 'bare';
}

interface Script {
  render(safe: Escape): string;
  directory?: string;
  environment: { name: string; value: string }[];
}

export function shellScript({ render, directory, environment }: Script): string {
  const values: string[] = [];
  const commands = render((printed, before) => {
    const place = placeAfter(before);
    if (place === 'quoted document')
      throw new Error('an expression cannot stand in a quoted here-document; write <<EOF');
    // The shell evaluates what a variable holds when it is used in arithmetic.
    if (place === 'sum' && !/^-?\d+$/.test(printed)) throw new Error('an expression in (( )) must give a whole number');
    const variable = `\${tocsin_${values.push(printed)}}`;
    return place === 'bare' ? `"${variable}"` : place === 'single' ? `'"${variable}"'` : variable;
  });
  return [
    ...values.map((value, index) => `tocsin_${index + 1}=${quoted(value)}`),
    ...environment.map(({ name, value }) => `export ${name}=${quoted(value)}`),
    ...(directory
      ? [`cd -- ${directory.startsWith('~/') ? `~/${quoted(directory.slice(2))}` : quoted(directory)}`]
      : []),
    // The shell reads the script from its input, which a command in the script must not eat.
    `{ :\n${commands.replaceAll('\r\n', '\n')}\n} </dev/null\n`,
  ].join('\n');
}
