import { createHmac } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { YamlFile } from '../../src/cli/yaml-file.ts';
import { nodeKinds } from '../../src/engine/workflows/nodes/index.ts';
import { canvas } from '../support/canvas.ts';
import { spawnDaemon, tocsin } from '../support/executable.ts';
import { scratchFolder } from '../support/scratch.ts';
import { shared } from '../support/shared.ts';
import { standIn } from '../support/tocsin.ts';
import { startWorkflows } from '../support/workflows.ts';

const folder = shared('data/superplane-canvases');
const read = (name) => new YamlFile(name, readFileSync(`${folder}/${name}`, 'utf8'));

const nodeNamed = ({ spec }, name) => spec.nodes.find((node) => node.name === name);

/** Each is a slip in the file itself: what tocsin says of it, and the one edit after which the file loads. */
const FAULTY = {
  'blue-green.yaml': [
    'it has no `component`',
    (document) => Object.assign(nodeNamed(document, 'Push to Main'), { component: 'github.onPush' }),
  ],
  'incident-router.yaml': [
    'node "Send Slack Notification": `channel` is missing',
    (document) => Object.assign(nodeNamed(document, 'Send Slack Notification').configuration, { channel: 'C1' }),
  ],
  'staged-release.yaml': [
    '"Check if there are open issues  50%" differs from it only in its spaces',
    (document) =>
      Object.assign(nodeNamed(document, 'Check if there are open issues  50%'), {
        name: 'Check if there are open issues 50%',
      }),
  ],
};

// As drafts, which never run: the files name outside hosts.
test.each(readdirSync(folder).filter((name) => name.endsWith('.yaml')))(
  '%s loads, or is refused for one cause and loads once that is mended',
  async (name) => {
    const t = await startWorkflows();
    const file = read(name);
    const [document, [cause, mend] = []] = [file.fields(), FAULTY[name]];
    const save = () => file.locating(() => t.call('canvases.save', { document, draft: true }));
    if (cause) await expect(save()).rejects.toThrow(new RegExp(`^${name}:\\d+: [^\\n]*${cause}[^\\n]*$`));
    mend?.(document);
    const saved = await save();
    for (const { message } of saved.warnings)
      expect(message).toMatch(/tocsin has no (trigger|action)|there is no \w+ connection|its secret is not set/);
    const { nodes } = await t.call('canvases.get', { name: saved.name });
    for (const { error, component } of nodes) if (error) expect(error).toContain(`"${component}"`);
  },
);

test.each([
  ['health-check-monitor.yaml', '10m', 'Display failure marker', 'message'],
  ['health-check-monitor.v1-component.yaml', '1m', 'Send alert email', 'body'],
])('%s marks an outage once', async (name, period, marker, field) => {
  let status = 200;
  const server = await standIn(() => ({ status }));
  const document = read(name).fields();
  for (const { configuration } of document.spec.nodes) if (configuration.url) configuration.url = server.url;
  const t = await startWorkflows();
  await t.call('canvases.save', { document });
  for (status of [200, 500, 500, 200, 503]) await t.advance(period);

  expect((await t.runs()).map((run) => run.state)).toEqual(Array(5).fill('passed'));
  const marks = await Promise.all([1, 2, 3, 4, 5].map((number) => t.item(number, marker)));
  expect(marks.map(Boolean)).toEqual([false, true, false, false, true]);
  expect(marks[1].settings[field]).toMatch(
    new RegExp(`500.*before this failure: ${Number.parseInt(period, 10)} minutes`, 's'),
  );
});

test('multi-repo-ci-and-release.yaml builds, rolls out and tells Slack; a failed rollout opens an incident', async () => {
  const runs = [];
  let rollout = 'success';
  const server = await standIn(({ path, method }) => {
    if (path.endsWith('/dispatches')) {
      const conclusion = path.includes('deploy.yml') ? rollout : 'success';
      runs.unshift({ id: runs.length + 1, status: 'completed', conclusion, html_url: 'run' });
      return { status: 204 };
    }
    if (path.endsWith('/runs')) return { json: { workflow_runs: runs } };
    if (path.includes('/actions/runs/')) return { json: runs.find(({ id }) => path.endsWith(`/${id}`)) };
    return {
      json: path === '/incidents' ? (method === 'GET' ? { incidents: [] } : { incident: { id: 'P1' } }) : { ok: true },
    };
  });
  const t = await startWorkflows();
  await t.call('secrets.set', { name: 's', values: { k: 'token-and-secret' } });
  const key = { secret: 's', key: 'k' };
  const connection = (type, more) => ({ name: type, type, url: server.url, token: key, webhook_secret: key, ...more });
  await t.apply({
    connections: [
      connection('github', { owner: 'acme' }),
      connection('slack'),
      connection('pagerduty', { from: 'a@example.com' }),
    ],
  });
  expect(
    (await t.call('canvases.save', { document: read('multi-repo-ci-and-release.yaml').fields() })).warnings,
  ).toEqual([]);
  const { webhook_url } = (await t.call('connections.list')).find(({ type }) => type === 'github');
  async function release(name) {
    const repository = { name, full_name: `acme/${name}` };
    const body = JSON.stringify({ action: 'published', repository, release: { name: 'Spring', tag_name: 'v2' } });
    const signature = createHmac('sha256', 'token-and-secret').update(body).digest('hex');
    const headers = {
      'x-github-event': 'release',
      'x-github-delivery': name,
      'x-hub-signature-256': `sha256=${signature}`,
    };
    await t.post(new URL(webhook_url).pathname, body, headers);
    await t.advance('2m');
    return server.requests.splice(0).flatMap(({ method, body }) => (method === 'POST' ? JSON.parse(body) : []));
  }
  const dispatch = (name) => ({ inputs: { service: `acme/${name}`, Release: 'Spring', Tag: 'v2' } });
  expect(await release('front')).toMatchObject([
    dispatch('front'),
    dispatch('front'),
    { text: expect.stringContaining('acme/front - Spring') },
  ]);
  rollout = 'failure';
  expect(await release('billing')).toMatchObject([
    dispatch('billing'),
    dispatch('billing'),
    { incident: { urgency: 'high' } },
  ]);
});

const source = (name) => readFileSync(shared(`sources/superplane-${name}.txt`), 'utf8');
const found = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

test("each condition, wait and cron line in SuperPlane's manual runs", async () => {
  const manual = source('core-components');
  const examples = [
    ...found(manual, /• (\$\["Node Name"\].*?): /g).map((expression) => ['if', { expression }]),
    ...found(manual, /(\{\{\$\.(?:retry|status).*?\}\})/g).map((waitFor) => ['wait', { waitFor }]),
    ...found(manual, /(\{\{\$\.(?:release|run).*?\}\})/g).map((waitUntil) => [
      'wait',
      { mode: 'countdown', waitUntil },
    ]),
  ];
  const lines = found(manual, /\(e\.g\., ([\d *]+MON-FRI)\)/g);
  expect([examples.length, lines.length]).toEqual([10, 2]);
  const t = await startWorkflows();
  const nodes = { 'Node Name': ['start'], ...examples };
  for (const line of lines) nodes[line] = ['schedule', { type: 'cron', cronExpression: line }];
  await t.publish(
    nodes,
    Object.keys(examples).map((id) => `Node Name > ${id}`),
  );
  const dates = { release_date: '2026-01-06', run_time: '2026-01-04T00:00:00Z' };
  await t.start({
    status: 'urgent',
    amount: 1001,
    user: { role: 'admin' },
    action: 'delete',
    retry_delay: 5,
    ...dates,
  });
  await t.advance('1d');
  expect((await t.runs()).map(({ state }) => state)).toEqual(['passed', 'passed', 'passed']);
  const channels = (await t.path(1)).map((step) => step.split(' ')[1]);
  expect(channels).toEqual(['false', 'true', 'true', 'false', 'true', 'true', ...Array(4).fill('default')]);
});

test("each pattern in SuperPlane's guide runs to its end", async () => {
  const kinds = {
    check: ['if', { expression: 'false' }],
    filter: ['filter', { expression: 'true' }],
    merge: ['merge'],
    timegate: ['timeGate', { days: ['monday'] }],
    approval: ['approval', { items: [{ type: 'anyone' }] }],
  };
  const patterns = found(source('canvas-builder'), /^(edges:\n(?: {2}- .*\n)+)/gm);
  expect(patterns).toHaveLength(5);
  const t = await startWorkflows();
  for (const pattern of patterns) {
    const { edges } = new YamlFile('guide', pattern).fields();
    const targets = edges.map(({ targetId }) => [targetId, kinds[targetId] ?? ['noop']]);
    const document = canvas(Object.fromEntries([[edges[0].sourceId, ['start']], ...targets]));
    await t.call('canvases.save', { document: { ...document, spec: { ...document.spec, edges } } });
    const number = await t.start();
    if ((await t.run(number)).asking) await t.call('runs.approve', { number });
    expect((await t.path(number)).at(-1)).toBe(`${edges.at(-1).targetId} default`);
  }
});

test("each way of reading the message chain in SuperPlane's guides gives the value, and each channel in its table exists", async () => {
  const [flow, guide] = [source('data-flow'), source('canvas-builder')];
  const reads = [
    ...found(flow, /(\$\['[^']+'\]\.\w+) \/\//g),
    ...found(guide, /\{\{ (\$.*?) \}\}/g),
    ...found(guide, /^(.+?\.data\.field) Access/gm),
    ...found(guide, /— (root\(\)\.data\.data\.issue\.title) —/g),
  ];
  expect(reads).toHaveLength(7);
  const t = await startWorkflows();
  const shown = ['display', { message: reads.map((each) => `{{ ${each} }}`).join(' ') }];
  await t.publish(
    { 'GitHub onPush': ['start'], 'Node Name': ['noop'], Filter: ['filter', { expression: 'true' }], shown },
    ['GitHub onPush > Node Name > Filter > shown'],
  );
  await t.start({ ref: 'main', field: 'f', data: { issue: { title: 'bug' } } });
  expect((await t.item(1, 'shown')).note).toBe('main true main f f f bug');

  const rows = [...flow.matchAll(/^\| (\w+)(?: (\w+))? \| ([a-z, ]+) \|/gm)];
  expect(rows).toHaveLength(5);
  for (const [, service, verb, channels] of rows) {
    const kind = nodeKinds.find(({ name }) => name === [service.toLowerCase(), verb].filter(Boolean).join('.'));
    expect([...kind.channels, ...Object.keys(kind.oldChannels ?? {})]).toEqual(
      expect.arrayContaining(channels.split(', ')),
    );
  }
});

test("each `canvases` and `index` command in SuperPlane's guide runs as tocsin's", async () => {
  const home = scratchFolder();
  const daemon = await spawnDaemon(home);
  onTestFinished(() => daemon.kill());
  const lines = new Set(
    found(
      source('canvas-builder'),
      /(?:^| )superplane ((?:canvases|index) [\w<>. -]*?[\w>])(?:(?: {2}| shows ).*)?$/gm,
    ),
  );
  const file = join(home, 'canvas.yaml');
  const given = {
    '<integration>': 'github',
    '<provider>': 'github',
    '<name-or-id>': 'My workflow',
    'canvas.yaml': file,
  };
  await tocsin(home, ['canvases', 'init', '--output-file', file]);
  expect(lines.size).toBeGreaterThan(12);
  for (const line of lines) {
    const named = line.startsWith('index') ? 'http' : 'My workflow';
    const args = line
      .replace('semaphore.', 'github.')
      .split(' ')
      .map((word) => given[word] ?? word.replace('<name>', named));
    // Only the starter is ever published, since the other template would call its address.
    if (line.includes('--output-file')) args.splice(-1, 1, join(scratchFolder(), 'canvas.yaml'));
    const { exitCode, stderr } = await tocsin(home, args);
    expect({ exitCode, stderr }, line).toEqual({
      exitCode: 0,
      stderr: expect.not.stringContaining('tocsin: '),
    });
  }
});
