import { expect, test } from 'vitest';
import { textOf } from '../../src/console/text/line.ts';
import { graphRows } from '../../src/console/views/runs/graph.ts';
import { openConsole } from '../support/terminal.ts';
import { startWorkflows } from '../support/workflows.ts';

async function started() {
  const t = await startWorkflows();
  await t.publish(
    {
      'Disk alert': ['tocsin.onAlert'],
      'Is it a database?': ['if', { expression: 'root().data.group.title startsWith "db"' }],
      'Clean it up?': ['approval', { items: [{ type: 'anyone' }] }],
      Settle: ['wait', { waitFor: 10, unit: 'minutes' }],
      Resolve: ['tocsin.resolve'],
      'Leave a note': ['tocsin.note', { text: '{{ root().data.group.owner.name }}' }],
    },
    [
      'Disk alert > Is it a database?:true > Clean it up?:approved > Settle > Resolve',
      'Is it a database?:false > Leave a note',
      'Clean it up?:rejected > Leave a note',
    ],
    'Free some disk',
  );
  for (const title of ['db-1 is full', 'web-2 is full \x1b[31m', 'db-2 is full']) await t.fire(title);
  return { t, screen: await openConsole(t.client, { view: 'runs', width: 110, height: 26 }) };
}

test('an approval comes first, is answered by key, and the graph follows', async () => {
  const { t, screen } = await started();
  await screen.selects('asking');
  await screen.sees('1 approval waits for you');
  await screen.sees('run 1 holds the slot');
  await screen.sees(/◆.*Clean it up\? +asking +yours to answer/);
  await screen.press('a');
  await screen.sees('Then: Settle (wait)');
  await screen.press('y');
  await screen.selects('waiting');
  await screen.sees(/Settle +waiting/);
  await screen.press('p', 'y');
  await screen.sees(/Resolve +passed/);
  expect((await t.group(1)).state).toBe('resolved');

  await screen.selects('passed');
  await screen.press('g');
  await screen.selects('db-2');
  await screen.press('r');
  await screen.sees('Reason');
  await screen.press('n', 'o', 'enter');
  await screen.sees(/rejected +by owner: no/);
});

test("a run's screen shows each node's error and payload; a run can be cancelled", async () => {
  const { t, screen } = await started();
  await screen.selects('asking');
  await screen.press('c', 'y');
  await screen.sees('Cancelled run 1');
  expect((await t.run(1)).state).toBe('cancelled');
  await screen.selects('cancelled');
  await screen.press('g', 'j');
  await screen.selects('failed');
  await screen.press('enter');
  await screen.sees('Run 2 · ✗ failed');
  await screen.press('G');
  await screen.sees(/error +text: cannot read "name" of nil/);
  await screen.press('g', 'enter');
  await screen.sees('tocsin.alert.opened');
});

test('a manual trigger asks for its parameters', async () => {
  const t = await startWorkflows();
  const parameters = [{ name: 'host', defaultString: 'db-' }];
  await t.publish({
    go: ['start', { templates: [{ name: 'One host', payload: { on: '{{ parameters.host }}' }, parameters }] }],
  });
  const screen = await openConsole(t.client, { view: 'runs', width: 40, height: 10 });
  await screen.sees('No workflow has run yet');
  await screen.press('s');
  await screen.sees('1  flow');
  await screen.press('enter');
  await screen.sees('db-');
  await screen.press('7', 'enter');
  await screen.selects('passed');
  expect((await t.item(1, 'go')).payloads[0].data).toEqual({ on: 'db-7' });
});

test('lanes part and meet', () => {
  const edges = ['ab', 'ac', 'ad', 'bd', 'cd'].map(([source, target]) => ({ source, target, channel: 'default' }));
  const rows = graphRows({ nodes: [...'abcd'].map((id) => ({ id, name: id })), edges, items: [] });
  expect(rows.map(({ lanes }) => textOf(lanes).trimEnd())).toEqual(['○─┬─╮', '│ │ ○', '│ ○ │', '○─┴─╯']);
});

test("at 80 columns no word of a run's row is cut, and a node's values are in line", async () => {
  const { screen } = await started();
  screen.resize(80, 24);
  await screen.selects(/db-1 is full +\S+ +Clean it up\?$/);
  await screen.press('a');
  await screen.sees('y approve');
  await screen.press('y', 'enter');
  await screen.selects('Settle');
  await screen.press('k');
  await screen.sees(/│ result {3}approved\n.*│ records {2}\[/);
});
