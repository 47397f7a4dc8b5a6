import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { YamlFile } from '../../src/cli/yaml-file.ts';
import { canvas } from '../support/canvas.ts';
import { shared } from '../support/shared.ts';
import { standIn } from '../support/tocsin.ts';
import { startWorkflows } from '../support/workflows.ts';

const folder = shared('data/superplane-canvases');
const read = (name) => new YamlFile(name, readFileSync(`${folder}/${name}`, 'utf8'));

/** Each is a slip in the file itself. */
const FAULTY = {
  'blue-green.yaml': 'it has no `component`',
  'incident-router.yaml': 'channel: node "Send Slack Notification": is missing',
  'staged-release.yaml': 'did you mean "Check if there are open issues  50%"',
};

// As drafts, which never run: the files name outside hosts.
test.each(readdirSync(folder).filter((name) => name.endsWith('.yaml')))(
  '%s loads or is refused for cause',
  async (name) => {
    const t = await startWorkflows();
    const file = read(name);
    const saving = file.locating(() => t.call('canvases.save', { document: file.fields(), draft: true }));
    if (FAULTY[name])
      return expect(saving).rejects.toThrow(new RegExp(`^${name}:\\d+: [^\\n]*${FAULTY[name]}[^\\n]*$`));
    const saved = await saving;
    for (const { message } of saved.warnings)
      expect(message).toMatch(/tocsin has no (trigger|action)|there is no \w+ connection/);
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
