import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AjvJsonSchemaValidator } from '@modelcontextprotocol/sdk/validation/ajv';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { editorSchemaOf } from '../../src/cli/file-kinds/editor-schema.ts';
import { fileKinds } from '../../src/cli/file-kinds/index.ts';
import { topics } from '../../src/cli/topics.ts';
import { operations } from '../../src/contract/operations.ts';
import { tocsin } from '../support/executable.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startTocsin } from '../support/tocsin.ts';

const run = (args, input) => tocsin(scratchFolder(), args, { input });

async function checkerFor(name) {
  const { $schema: _, ...schema } = await editorSchemaOf(fileKinds.find((kind) => kind.name === name));
  return new AjvJsonSchemaValidator().getValidator(schema);
}

test.each(fileKinds.map(({ name }) => name))('template %s passes validate and its JSON Schema', async (kind) => {
  const file = join(scratchFolder(), 'file.yaml');
  expect(await run(['template', kind, '--out', file])).toMatchObject({ exitCode: 0, stdout: '' });
  expect((await run(['validate', kind, '--file', file, '--strict', '--compact'])).stdout).toBe(
    '{"valid":true,"warnings":[]}',
  );
  const [check, fields] = [await checkerFor(kind), parse(readFileSync(file, 'utf8'))];
  expect([check(fields).errorMessage, check({ ...fields, stray: 1 }).valid]).toEqual([undefined, kind === 'secret']);
});

test('the config schema takes a variable where the value has a set form', async () => {
  const check = await checkerFor('config');
  const takes = (key) => check({ integrations: [{ name: 'a', type: 'webhook', key }] }).valid;
  expect(['${HOOK_KEY}', 'two words'].map(takes)).toEqual([true, false]);
});

test("the canvas schema knows each component's fields", async () => {
  const check = await checkerFor('canvas');
  const node = { id: 'a', name: 'A', type: 'TYPE_ACTION', component: 'http' };
  const takes = (method) =>
    check({ metadata: { name: 'x' }, spec: { nodes: [{ ...node, configuration: { method } }] } }).valid;
  expect(['GET', '{{ root().data.method }}', 'FETCH'].map(takes)).toEqual([true, true, false]);
});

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

test('--strict refuses a slip that normalize mends, in a canvas and in how a file is saved too', async () => {
  const refused = await run(['validate', 'config', '--file', '-', '--strict'], 'users: [{ name: ada, role: Admin }]');
  expect(refused).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('stdin:1: users[0].role') });
  const { json } = await run(
    ['normalize', 'canvas', '--file', '-', '--json'],
    '\ufeffMetadata: { name: x }\r\nspec: {}\r\n',
  );
  expect(json.document).toEqual({ metadata: { name: 'x' }, spec: {} });
  expect(json.repairs.map(({ message }) => message).join()).toMatch(/byte-order mark.*line ends.*"metadata"/);
});

test('bash completes commands, flags and choices', async () => {
  const { stdout: script } = await run(['completion', 'bash']);
  const complete = async (...words) => {
    const ask = `COMP_WORDS=(tocsin ${words.join(' ')}); COMP_CWORD=${words.length}; _tocsin; echo "\${COMPREPLY[*]}"`;
    return (await execa('bash', ['-c', `${script}\n${ask}`])).stdout;
  };
  expect(await complete('groups', 'sh')).toBe('show');
  expect(await complete('silence', '12', '--wake')).toBe('--wake-on-new');
  expect(await complete('--home', 'import', 'groups', '--state', 'ack')).toBe('acknowledged');
  expect(await complete('validate', 'c')).toBe('config canvas');
  expect(await complete('validate', 'config', 'c')).toBe('');
  expect(await complete('import', 'oncall', '--a')).toBe('--as-is');
});

test('with --json, help and a usage error are one value each', async () => {
  expect((await run(['import', 'rota', '--help', '--json'])).json.commands).toMatchObject([
    { name: 'import rota', arguments: [{ name: 'file', required: true }] },
  ]);
  expect(await run(['import', '--json'])).toMatchObject({
    exitCode: 2,
    json: { error: { code: 'invalid', message: expect.stringContaining('oncall, pagerduty, rota') } },
  });
});

test("the daemon's refusals gain the flag at fault, or the command that lists the names", async () => {
  const t = await startTocsin({});
  const said = async (...args) => (await tocsin(t.home, args)).stderr;
  expect(await said('silence', '1', '--for', '5')).toMatch(/^tocsin: --for: "5" is not a duration/);
  expect(await said('queues', 'show', 'mail')).toBe('tocsin: There is no queue "mail"; `tocsin queues` shows them.');
});

test('a name is the same however its accent was typed', async () => {
  const [whole, parted] = ['NFC', 'NFD'].map((form) => 'josé'.normalize(form));
  const config = { users: [{ name: parted }], teams: [{ name: 'ops', members: [whole] }] };
  const t = await startTocsin(config);
  expect((await t.apply(config)).changes).toEqual([]);
  expect(await t.call('users.list')).toContainEqual(expect.objectContaining({ name: whole, teams: ['ops'] }));
});

test('validate names the kind that a file looks like', async () => {
  const refused = await run(['validate', 'config', '-f', '-'], 'kind: Canvas\nmetadata: { name: x }\nspec: {}\n');
  expect(refused).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('try `tocsin validate canvas`') });
});
