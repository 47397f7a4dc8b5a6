import { bindingsOf } from '../../src/console/shell/keys.ts';
import { keySets, views } from '../../src/console/views/index.ts';

const code = (text: string): string => `\`${text.replaceAll('|', '\\|')}\``;
const table = (titles: string[], rows: string[][]): string =>
  [titles, titles.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** docs/keys.md, from the tables that the console runs on. */
export function keySheet(): string {
  const places = views
    .toSorted((a, b) => (a.tab ?? 99) - (b.tab ?? 99) || a.name.localeCompare(b.name))
    .map(({ tab, name, about }) => [tab ? code(String(tab)) : '', code(`:${name}`), about]);
  const sections = keySets.map((set) => {
    const rows = bindingsOf(set).map(({ keys, label, help, needs = '', id }) => [
      keys.map(code).join(' ') || code(`:${label}`),
      help,
      needs,
      code(id),
    ]);
    return `## ${set.title}\n\n${table(['Keys', 'Action', 'Least role', 'Name'], rows)}`;
  });
  return `${[
    '# Console keys',
    '<!-- Written by `npm run keys` from the key tables in src/console. -->',
    '`?` lists the keys that work where you are, and `:` finds any action by name. `ctrl+c` always quits.\n' +
      "To change a key, use the action's name in [`console.json`](console.md#settings).",
    `## Views\n\n${table(['Key', 'Command', 'Shows'], places)}`,
    ...sections,
  ].join('\n\n')}\n`;
}
