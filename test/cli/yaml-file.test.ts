import { expect, test } from 'vitest';
import { YamlFile } from '../../src/cli/yaml-file.ts';

test.each([
  ['alone', 'users:\n\t- name: ada\n', 2],
  ['after spaces', 'users:\n  - name: ada\n  \trole: admin\n', 3],
  ['in a block of text', 'title: |\n\tDisk full\n', 2],
])('a tab that indents %s is named with its line and its fix', (_, text, line) => {
  expect(() => new YamlFile('c.yaml', text)).toThrow(
    `c.yaml:${line}: Tabs cannot indent YAML; replace them with spaces`,
  );
});

test('a tab is not blamed for other faults, and may stand in text', () => {
  expect(() => new YamlFile('c.yaml', 'users:\n  - name: "a\tb"\n   role: admin\n')).toThrow(/^c\.yaml:3: (?!Tabs)/);
  expect(new YamlFile('c.yaml', 'run: |\n  a\n  \tb\n').fields()).toEqual({ run: 'a\n\tb\n' });
});
