import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '../..');

const names = readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));

/** The manual's text, by path. */
export const pages = new Map(['README.md', ...names].map((name) => [name, readFileSync(join(root, name), 'utf8')]));

/** Each match in each page, as `[page, ...groups]`. */
export const found = (pattern) =>
  [...pages].flatMap(([name, text]) => [...text.matchAll(pattern)].map((match) => [name, ...match.slice(1)]));

/** The fenced blocks of one language, as `[page, text]`. */
export const blocks = (language) =>
  found(/^```(\w*)\n(.*?)^```/gms).flatMap(([page, fence, text]) => (fence === language ? [[page, text]] : []));

/** Each command of each `sh` block, as `[page, line]`, with its comment taken off. */
export const shellLines = blocks('sh').flatMap(([page, text]) =>
  text
    .replaceAll('\\\n', ' ')
    .split('\n')
    .map((line) => line.replace(/(^| +)# .*/, ''))
    .flatMap((line) => (line ? [[page, line]] : [])),
);

/** The arguments of each `tocsin` in a shell line, up to a pipe or a redirection. */
export function tocsinCalls(written) {
  // What is marked as optional is tried too.
  const line = written.replace(/\[(--[^\]]*)\]/g, '$1');
  const calls = [];
  let call;
  for (const word of line.match(/(?:'[^']*'|"[^"]*"|[^\s'"()|])+|[()|]/g) ?? []) {
    if (/^([|<>)]|>>|&&)$/.test(word)) call = undefined;
    else if (call) call.push(word.replace(/'([^']*)'|"([^"]*)"/g, '$1$2'));
    else if (word === 'tocsin') {
      call = [];
      calls.push(call);
    }
  }
  return calls;
}
