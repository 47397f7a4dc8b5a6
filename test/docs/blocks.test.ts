import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { checkConfig } from '../../src/cli/file-kinds/config-offline.ts';
import { kindOf } from '../../src/cli/file-kinds/index.ts';
import { YamlFile } from '../../src/cli/yaml-file.ts';
import { Preferences } from '../../src/console/shell/preferences.ts';
import { loadThemes } from '../../src/console/themes/catalogue.ts';
import { formatProblem } from '../../src/contract/errors.ts';
import { compileLiquid } from '../../src/languages/liquid/index.ts';
import { scratchFile } from '../support/scratch.ts';
import { blocks } from './pages.ts';

const EXAMPLES = [
  [/SMTP/, 'smtp://127.0.0.1:2525'],
  [/URL/, 'http://127.0.0.1:9/example'],
  [/UUID/, '00000000-0000-4000-8000-000000000000'],
  [/PAGERDUTY|ROUTING/, '0123456789abcdef0123456789abcdef'],
  [/./, 'example'],
];

const anyValue = new Proxy({}, { get: (_, name) => EXAMPLES.find(([pattern]) => pattern.test(name))[1] });

/** A block may name what another page defines. */
const isExcused = ({ message }) => /^there is no \w+ "/.test(message);

/** test/interop gives these to the programs themselves. */
const isForPeer = (text) => /^# (prometheus|alertmanager)\.yml\n/.test(text);

const titled = (language) => blocks(language).map(([page, text]) => [page, text.trim().split('\n')[0], text]);
const problemsOf = (checked) =>
  checked.then(
    () => [],
    (error) =>
      error.problems?.length ? error.problems.filter((each) => !isExcused(each)).map(formatProblem) : [error],
  );

test.each(titled('yaml').filter(([, , text]) => !isForPeer(text)))(
  'the YAML in %s that begins "%s" is valid',
  async (page, _, text) => {
    const file = new YamlFile(page, text);
    const kind = kindOf(file);
    const checked = kind.name === 'config' ? checkConfig(file.expand(anyValue).fields()) : kind.check(file);
    expect(await problemsOf(checked)).toEqual([]);
  },
);

test.each(titled('json'))('the JSON in %s that begins "%s" is valid', (_, __, text) => {
  expect(JSON.parse(text)).toBeTypeOf('object');
});

function folderWith(name, page) {
  return dirname(scratchFile(name, blocks('json').find(([each]) => each === page)[1]));
}

test("the console takes the manual's theme and settings", () => {
  const { themes, problems } = loadThemes(folderWith('mine.json', 'docs/themes.md'));
  expect([themes.at(-1).name, problems]).toEqual(['mine', []]);
  expect(new Preferences(folderWith('console.json', 'docs/console.md'))).toMatchObject({
    values: { theme: 'nord' },
    problems: [],
  });
});

test.each([
  ['jinja', (title) => ({ type: 'webhook', templates: { title } })],
  ['js', (script) => ({ type: 'firehydrant', transposers: { script } })],
])('apply takes every %s block', async (language, integrationWith) => {
  const integrations = blocks(language).map(([, text], name) => ({ name: `n${name}`, ...integrationWith(text) }));
  expect(integrations).not.toEqual([]);
  expect(await problemsOf(checkConfig({ integrations }))).toEqual([]);
});

test.each(titled('liquid'))('the Liquid in %s compiles', (_, __, text) => {
  expect(() => compileLiquid(text)).not.toThrow();
});
