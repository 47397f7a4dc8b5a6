import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { fileKinds } from '../../src/cli/file-kinds/index.ts';
import { topics } from '../../src/cli/topics.ts';
import { operations } from '../../src/contract/operations.ts';
import { tocsin } from '../support/executable.ts';
import { scratchFolder } from '../support/scratch.ts';

const run = (args, input) => tocsin(scratchFolder(), args, { input });

test.each(fileKinds.filter(({ template }) => template).map(({ name }) => name))(
  'template %s passes validate',
  async (kind) => {
    const file = join(scratchFolder(), 'file.yaml');
    expect(await run(['template', kind, '--out', file])).toMatchObject({ exitCode: 0, stdout: '' });
    expect((await run(['validate', kind, '--file', file, '--compact'])).stdout).toBe('{"valid":true,"warnings":[]}');
  },
);

test('help --json has every command, and OpenAPI every operation', async () => {
  const { commands } = (await run(['help', '--json'])).json;
  expect(new Set(commands.map(({ name }) => name.split(' ')[0]))).toEqual(new Set(Object.keys(topics)));
  const { paths } = (await run(['schema', 'show', 'openapi', '--json'])).json;
  expect(Object.values(paths).map(({ post }) => post.operationId)).toEqual(Object.keys(operations));
  expect((await run(['schema', 'show', 'config', '--json'])).json.properties.chains.items.required).toContain('steps');
});

test('normalize mends slips, keeps comments and variables, and says what it did', async () => {
  const input =
    'Users: # the team\n  - name: ada\n    role: Admin\n    email:\n    contacts: { phone: +15555550101, ntfy: "${T:-x}" }\n';
  const { stdout, stderr } = await run(['normalize', 'config', '--file', '-'], input);
  expect(stdout).toContain('# the team');
  expect(stdout).toMatch(/^users:.*role: admin\n {4}contacts: { phone: "\+15555550101", ntfy: "\${T:-x}" }$/s);
  expect(stderr.split('\n')).toHaveLength(4);
});

test('bash completes commands, flags and choices', async () => {
  const { stdout: script } = await run(['completion', 'bash']);
  const complete = async (...words) => {
    const ask = `COMP_WORDS=(tocsin ${words.join(' ')}); COMP_CWORD=${words.length}; _tocsin; echo "\${COMPREPLY[*]}"`;
    return (await execa('bash', ['-c', `${script}\n${ask}`])).stdout;
  };
  expect(await complete('groups', 'sh')).toBe('show');
  expect(await complete('silence', '12', '--wake')).toBe('--wake-on-new');
  expect(await complete('groups', 'list', '--state', 'ack')).toBe('acknowledged');
});
