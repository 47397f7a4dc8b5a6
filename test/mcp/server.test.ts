import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { expect, onTestFinished, test } from 'vitest';
import { environmentFor, executable } from '../support/executable.ts';
import { scripts, startTocsin } from '../support/tocsin.ts';

async function connect(user, ...flags) {
  const t = await startTocsin({ users: [{ name: 'ada' }, { name: 'guest', role: 'viewer' }], integrations: [scripts] });
  await t.fire('disk');
  const client = new Client({ name: 'test', version: '1' });
  const env = environmentFor(t.home, { TOCSIN_USER: user });
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args: [executable, 'mcp', ...flags], env }),
  );
  onTestFinished(() => client.close());
  const acknowledge = () => client.callTool({ name: 'acknowledge_alert_groups', arguments: { numbers: [1] } });
  return { t, client, acknowledge, tools: (await client.listTools()).tools };
}

const nodesOf = (node) => (node && typeof node === 'object' ? [node, ...Object.values(node).flatMap(nodesOf)] : []);

test("the SDK's own client lists the tools, whose schemas suit strict clients, and acknowledges a group", async () => {
  const { t, client, acknowledge, tools } = await connect('ada', '--write');
  const nodes = tools.flatMap(({ inputSchema }) => nodesOf(inputSchema));
  const arrays = nodes.filter(({ type }) => type === 'array');
  expect(arrays.length).toBeGreaterThan(0);
  expect(arrays.filter(({ items }) => !items)).toEqual([]);
  expect(JSON.stringify(tools)).not.toMatch(/"x-|"tocsin-/);
  expect(
    nodes.flatMap(({ properties = {} }) => Object.keys(properties)).filter((name) => !/^[\w.-]{1,64}$/.test(name)),
  ).toEqual([]);

  const { content } = await client.callTool({ name: 'list_alert_groups' });
  expect(JSON.parse(content[0].text).groups).toMatchObject([{ number: 1, title: 'disk' }]);
  expect(await acknowledge()).toMatchObject({ isError: false });
  expect(await t.group(1)).toMatchObject({ acknowledged_by: 'ada' });

  const use = async (name, given) => JSON.parse((await client.callTool({ name, arguments: given })).content[0].text);
  const { number } = await use('declare_incident', { groups: [1], severity: 'P2' });
  await use('add_incident_note', { number, text: 'Freed 2 GB' });
  expect(await use('list_incidents')).toMatchObject([{ number, title: 'disk', declared_by: 'ada' }]);
  expect((await use('show_incident', { number })).timeline.at(-1).text).toContain('Freed 2 GB');
  await use('update_incident', { number, status: 'resolved' });
  expect((await use('draft_postmortem', { number })).markdown).toContain('Freed 2 GB');
});

test.each([
  ['unless asked', ['ada'], 'tocsin mcp --write'],
  ['for a viewer', ['guest', '--write'], 'needs the receiver role'],
])('nothing can be changed %s', async (_, args, reason) => {
  const { t, acknowledge, tools } = await connect(...args);
  expect(new Set(tools.map(({ annotations }) => annotations.readOnlyHint))).toEqual(new Set([true]));
  expect(await acknowledge()).toMatchObject({ isError: true, content: [{ text: expect.stringContaining(reason) }] });
  expect(await t.group(1)).toMatchObject({ state: 'firing' });
});
