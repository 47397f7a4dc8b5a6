import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { actionsKind } from '../../src/cli/file-kinds/actions.ts';
import { kindOf } from '../../src/cli/file-kinds/index.ts';
import { YamlFile } from '../../src/cli/yaml-file.ts';
import { shared } from '../support/shared.ts';

// The samples name outside hosts, so they are only validated, never applied.
const folder = shared('data/rootly-actions');
const verdicts = {
  'actions.example.yml': /^loads(; \S+test-echo.sh does not exist here[^;]*;[^;]*)*$/,
  'simple_valid_actions.yml': /^loads$/,
  'valid_parameter_definitions.yml': /^loads$/,
  'string_with_options.yml': /^loads; taken as a list/,
  'list_with_invalid_default.yml': /:9: .*"invalid_value" is not one of its options/,
  'list_with_duplicate_options.yml': /:9: .*"dev" is an option twice/,
  'duplicate_ids.yml': /:13: restart_server is given twice/,
};

async function verdictOn(name) {
  const file = await YamlFile.read(join(folder, name));
  expect(kindOf(file)).toBe(actionsKind);
  const warnings = await file.locating(() => actionsKind.check(file));
  return ['loads', ...warnings.map(({ message }) => message)].join('; ');
}

test.each(readdirSync(folder).filter((name) => name.endsWith('.yml')))('%s loads, or says why not', async (name) => {
  expect(await verdictOn(name).catch((error) => error.message)).toMatch(verdicts[name]);
});
