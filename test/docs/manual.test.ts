import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { globalFlags } from '../../src/cli/command.ts';
import { wordsOf } from '../../src/cli/completion.ts';
import { checkConfig } from '../../src/cli/file-kinds/config-offline.ts';
import { kindOf } from '../../src/cli/file-kinds/index.ts';
import { loadCommands } from '../../src/cli/program.ts';
import { topics } from '../../src/cli/topics.ts';
import { YamlFile } from '../../src/cli/yaml-file.ts';
import { formatProblem } from '../../src/contract/errors.ts';

const root = join(import.meta.dirname, '../..');
const names = [
  'README.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const pages = new Map(names.map((name) => [name, readFileSync(join(root, name), 'utf8')]));
const commands = await loadCommands(Object.keys(topics));

/** Each match in each page, as `[page, ...groups]`. */
const found = (pattern) =>
  [...pages].flatMap(([name, text]) => [...text.matchAll(pattern)].map((match) => [name, ...match.slice(1)]));
const anchorsOf = (text) =>
  [...text.matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link leads somewhere, and the README leads to every page', () => {
  const links = found(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g);
  const broken = links.filter(([page, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(root, target)) || (anchor && !anchorsOf(pages.get(target)).includes(anchor));
  });
  expect(broken).toEqual([]);
  expect(names.slice(1).filter((name) => !pages.get('README.md').includes(`(${name})`))).toEqual([]);
});

test('every command and flag that the manual names exists', () => {
  const wrong = [...found(/`tocsin ([a-z][^`|]*)/g), ...found(/(?<=^```sh\n[^`]*)^tocsin ([a-z][^#|\n]*)/gm)].filter(
    ([, line]) => {
      const [first, second = ''] = line.trim().split(/\s+/);
      const family = commands.filter((command) => wordsOf(command)[0] === first);
      const named = family.filter((command) => wordsOf(command)[1] === second);
      const flags = [...(named.length > 0 ? named : family).flatMap((command) => command.flags ?? []), ...globalFlags];
      const given = line.split(' -- ')[0].match(/(?<= )--[a-z-]+/g) ?? [];
      return family.length === 0 || given.some((flag) => !flags.some((each) => each.flags.includes(flag)));
    },
  );
  expect(wrong).toEqual([]);
});

/** Blocks that begin with a file name are of another kind, and left out. A block may name what another page defines. */
const isExcused = ({ message }) => /^there is no \w+ "/.test(message);

test.each(found(/^```yaml\n(?!# [\w.]+\.ya?ml)(.*?)^```/gms).map(([page, text]) => [page, text.split('\n')[0], text]))(
  'the YAML in %s that begins "%s" is valid',
  async (page, _, text) => {
    const file = new YamlFile(page, text);
    const kind = kindOf(file);
    const anyValue = new Proxy({}, { get: (_, name) => EXAMPLES.find(([pattern]) => pattern.test(name))[1] });
    const checked = kind.name === 'config' ? checkConfig(file.expand(anyValue).fields()) : kind.check(file);
    const problems = await checked.then(
      () => [],
      (error) => error.problems.filter((problem) => !isExcused(problem)).map(formatProblem),
    );
    expect(problems).toEqual([]);
  },
);

const EXAMPLES = [
  [/SMTP/, 'smtp://127.0.0.1:2525'],
  [/URL/, 'http://127.0.0.1:9/example'],
  [/UUID/, '00000000-0000-4000-8000-000000000000'],
  [/PAGERDUTY|ROUTING/, '0123456789abcdef0123456789abcdef'],
  [/./, 'example'],
];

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
