import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { canvasTemplates } from '../../../src/cli/canvas-templates.ts';
import { commands } from '../../../src/cli/commands/node-index.ts';
import { YamlFile } from '../../../src/cli/yaml-file.ts';
import { shellScript } from '../../../src/engine/workflows/nodes/shell-script.ts';
import { readCanvas } from '../../../src/engine/workflows/read-canvas.ts';
import { compileInterpolation } from '../../../src/languages/expr/index.ts';
import { canvas } from '../../support/canvas.ts';
import { startWorkflows } from '../../support/workflows.ts';

const go = ['start'];
const noop = ['noop'];

test.each([
  [{ go, a: noop, b: noop }, ['go > a > b > a'], 'sourceId: b', 'makes a cycle: "a" → "b" → "a"'],
  [
    { go, a: ['if', { expression: 'true' }], b: noop },
    ['go > a:ture > b'],
    'channel: ture',
    '"a" has no channel "ture" (did you mean "true"?)',
  ],
  [{ go }, ['go > gone'], 'targetId: gone', 'no trigger or action with the id "gone"'],
  [{ go, a: noop }, ['a > go'], 'targetId: go', '"go" is a trigger'],
  [{ a: ['if', { expression: '1 +' }] }, [], 'expression: 1 +', 'node "a": '],
  [{ a: ['display', { message: 'x {{ $["Gone"].data }}' }] }, [], 'message:', 'no node named "Gone"'],
  [{ a: ['display', { message: 'x {{ roots() }}' }] }, [], 'message:', 'did you mean "root"'],
  [
    { a: ['http', { url: 'https://{{ root().data.host }}/x' }] },
    [],
    'url:',
    'write out http:// or https:// and the host',
  ],
  [{ a: ['http', { url: 'https://example.com{{ root().data.path }}' }] }, [], 'url:', 'write out'],
  [
    {
      a: [
        'http',
        { url: 'http://a/', authorization: { type: 'bearer', credential: { secret: 'x{{ 1 }}', key: 'k' } } },
      ],
    },
    [],
    'secret:',
    'takes no expression',
  ],
  [{ a: ['schedule', { type: 'cron', cronExpression: '0 0 31 2 *' }] }, [], 'cronExpression:', 'it never comes'],
  [{ a: ['schedule', { type: 'days', timezone: 'Mars/Base' }] }, [], 'timezone:', 'expected a zone'],
])('a fault is reported by node and line: %j %j', async (nodes, edges, marker, message) => {
  const text = stringify(canvas(nodes, edges), { aliasDuplicateObjects: false });
  const file = new YamlFile('flow.yaml', text);
  const error = await file.locating(() => readCanvas(file.fields())).catch((refusal) => refusal);
  expect(error.message).toContain(message);
  expect(text.split('\n')[error.problems[0].line - 1]).toContain(marker);
});

test('a refused canvas leaves the live version; an unknown kind loads with its error on that node', async () => {
  const t = await startWorkflows();
  const parts = [{ go, ai: ['openai.textPrompt'], after: noop }, ['go > ai:done > after']];
  expect((await t.publish(...parts)).warnings).toMatchObject([
    { message: expect.stringContaining('node "ai": tocsin has no action') },
  ]);
  expect((await t.publish(...parts)).action).toBe('unchanged');
  await expect(t.publish({ go, a: noop }, ['go > a > a'])).rejects.toThrow('cycle');
  await expect(t.call('canvases.save', { document: canvas({ go }) }, 'ada')).rejects.toThrow('admin');
  expect(await t.call('canvases.list')).toMatchObject([{ live: 1, draft: null, errors: 1 }]);
  expect((await t.run(await t.start())).at.error).toContain('no action "openai.textPrompt"');
});

test('the three spellings, and a bare `channel: true`, mean the same', () => {
  const graphs = [
    'type: TYPE_COMPONENT, component: {name: if}, trigger: null',
    'type: TYPE_ACTION, action: {name: if}',
    'type: TYPE_ACTION, component: if',
  ].map((spelling) => {
    const nodes = `[{id: a, name: a, ${spelling}, configuration: {expression: "true"}}, {id: b, name: b, type: TYPE_ACTION, component: noop}]`;
    const text = `{metadata: {name: x}, spec: {nodes: ${nodes}, edges: [{sourceId: a, targetId: b, channel: true}]}}`;
    const { graph } = readCanvas(new YamlFile('x', text).fields());
    return [graph.nodes.get('a').kind.name, graph.edges[0].channel];
  });
  expect(graphs).toEqual(Array(3).fill(['if', 'true']));
});

test.each(Object.keys(canvasTemplates))('the template %s is valid', (name) => {
  expect(readCanvas(new YamlFile(name, canvasTemplates[name]).fields()).warnings).toEqual([]);
});

test('the index describes every kind', async () => {
  for (const command of commands) {
    const shown = [];
    const run = (args) => command.run({ args, flags: {}, show: (value, text) => shown.push([value, text()]) });
    await run([]);
    for (const { name } of shown[0][0]) await run([name]);
    for (const [{ example }, text] of shown.slice(1)) expect(text).toContain(`"type": "${example.type}"`);
  }
});

test('in a shell script a value is plain text, wherever it stands', () => {
  const places = [
    'printf "[%s]" {{ x }}',
    `printf "[%s]" "{{ x }}" # it's`,
    "printf '[%s]' '{{ x }}'",
    `printf %s "$(printf '[%s]' {{ x }})"`,
    "cat <<END\n[{{ x }}]\nit's\nEND",
    'printf [%s] {{ x }} "$E"; cat',
  ];
  const script = (source, x) =>
    shellScript({
      render: (safe) => compileInterpolation(source).render({ x }, { escape: safe }),
      environment: [{ name: 'E', value: x }],
    });
  const hostile = fc.array(
    fc.constantFrom("'", '"', '$(echo no)', '`echo no`', '\n', '\nEND\n', '\\', ' ', '*', ';', '}', '$E', 'é'),
  );
  const property = fc.property(hostile, (parts) => {
    const x = parts.join('');
    const printed = execFileSync('sh', ['-e', '-s'], { input: script(places.join('\n'), x), encoding: 'utf8' });
    expect(printed).toBe(`${`[${x}]`.repeat(5)}\nit's\n[${x}][${x}]`);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
  expect(() => script('echo $(( {{ x }} + 1 ))', 'a[$(echo no)]')).toThrow('whole number');
  expect(() => script("cat <<'END'\n{{ x }}\nEND", 'a')).toThrow('quoted here-document');
});

test('saving warns of each person, action and host key that the daemon lacks, but not of what an expression names', async () => {
  const t = await startWorkflows();
  await t.call('secrets.set', { name: 's', values: { k: 'password' } });
  const authentication = { authMethod: 'password', password: { secret: 's', key: 'k' } };
  const ssh = (host) => ['ssh', { host, port: 2222, username: 'u', authentication, commands: 'true' }];
  const nodes = {
    page: ['tocsin.page', { users: ['ada', 'bem'] }],
    who: ['tocsin.onCall', { schedule: 'primary' }],
    declare: ['tocsin.declareIncident', { lead: 'zed' }],
    fix: ['tocsin.runAction', { action: 'restart' }],
    ssh: ssh('127.0.0.1'),
    pageLater: ['tocsin.page', { users: '{{ root().data.user }}' }],
    sshLater: ssh('{{ root().data.host }}'),
  };
  const { warnings } = await t.publish(
    { go: ['start'], ...nodes },
    Object.keys(nodes).map((id) => `go > ${id}`),
  );
  expect(warnings.map(({ message }) => message)).toEqual(
    ['"bem"', '"primary"', '"zed"', '"restart"', 'ssh-keyscan -p 2222 127.0.0.1'].map((cause) =>
      expect.stringContaining(cause),
    ),
  );
});

test.each([
  [['schedule', { type: 'minutes', hoursInterval: 2 }], ['"hoursInterval" is ignored, since the type is minutes']],
  [['schedule', { type: 'minutes', minutesInterval: 5, hoursInterval: 2 }], []],
  [['http', { url: 'http://a/', method: 'delete', json: { id: 1 } }], ['"json" is ignored, since a DELETE']],
  [['http', { url: 'http://a/', method: 'GET', json: {}, text: '' }], []],
  [['http', { url: 'http://a/', json: { id: 1 } }], []],
])('a field that the others make idle is a warning: %j', (a, expected) => {
  const { warnings } = readCanvas(canvas({ go, a }, a[0] === 'http' ? ['go > a'] : []));
  expect(warnings.map(({ message }) => message)).toEqual(expected.map((text) => expect.stringContaining(text)));
});

test('applying what is the draft publishes that draft, and a paused workflow says that it stays so', async () => {
  const t = await startWorkflows({ users: [{ name: 'ada', role: 'editor' }] });
  await t.publish({ go });
  await t.call('canvases.pause', { name: 'flow' }, 'ada');
  const document = canvas({ go, a: noop }, ['go > a']);
  await t.call('canvases.save', { document, draft: true });
  await t.call('canvases.save', { document, dry_run: true });
  expect(await t.call('canvases.list')).toMatchObject([{ live: 1, draft: 2 }]);
  expect(await t.call('canvases.save', { document })).toMatchObject({
    version: 2,
    published: true,
    warnings: [{ message: expect.stringContaining('stay off (paused by ada)') }],
  });
  expect(await t.call('canvases.list')).toMatchObject([{ live: 2, draft: null }]);
});
