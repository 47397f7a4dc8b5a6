import { setImmediate as nextTurn } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { cleanup, render } from 'ink-testing-library';
import stringWidth from 'string-width';
import { afterEach, expect, test, vi } from 'vitest';
import { Client } from '../../src/client/client.ts';
import { LayerContext, ShellContext } from '../../src/console/shell/hooks.ts';
import { Preferences } from '../../src/console/shell/preferences.ts';
import { Shell } from '../../src/console/shell/shell.ts';
import { Area } from '../../src/console/widgets/area.tsx';
import { Form } from '../../src/console/widgets/form.tsx';
import { List, useCursor } from '../../src/console/widgets/list.tsx';
import { Menu } from '../../src/console/widgets/menu.tsx';
import { search } from '../../src/console/widgets/picker.tsx';
import { Scroller } from '../../src/console/widgets/scroller.tsx';
import { Table } from '../../src/console/widgets/table.tsx';
import { Tree } from '../../src/console/widgets/tree.tsx';

afterEach(cleanup);

/** Draws a widget in a shell that is connected to nothing. */
function mount(element, { width = 40, height = 6 } = {}) {
  const copy = vi.fn();
  const home = '/nonexistent';
  const surroundings = { client: new Client({ home }), preferences: new Preferences(home), terminal: { copy } };
  const shell = new Shell(surroundings, { name: 'view' });
  const framed = (child) => (
    <ShellContext value={shell}>
      <LayerContext value="view">
        <Area width={width} height={height}>
          {child}
        </Area>
      </LayerContext>
    </ShellContext>
  );
  let current = element;
  const ink = render(framed(element));
  const show = (next = current) => {
    current = next;
    ink.rerender(framed(next));
  };
  async function press(...keys) {
    for (const key of keys) {
      shell.dispatch({ kind: 'key', key });
      ink.stdin.write(key === 'enter' ? '\r' : key);
      await nextTurn();
      show();
    }
  }
  const rows = () =>
    stripVTControlCharacters(ink.lastFrame())
      .trimEnd()
      .split('\n')
      .map((row) => row.trimEnd());
  return { press, show, rows, copy };
}

function Names({ names }) {
  const columns = [
    { title: 'NAME', cell: (name) => name },
    { title: 'SIZE', width: 4, align: 'right', cell: (name) => String(name.length) },
    { title: 'WIDE', width: 4, from: 90, cell: () => 'yes' },
  ];
  return <List cursor={useCursor(names, (name) => name)} columns={columns} />;
}

const many = Array.from({ length: 5000 }, (_, at) => `row${at}`);
const selected = (list) => list.rows().find((row) => row.includes('▸'));

test('a list draws only the rows in sight, and the columns that fit', async () => {
  const list = mount(<Names names={many} />, { width: 24, height: 4 });
  expect(list.rows()).toEqual([
    '   NAME            SIZE',
    ' ▸ row0               4',
    '   row1               4',
    '   row2               4',
  ]);
  await list.press('G', 'k');
  expect(list.rows().map((row) => row.slice(0, 10))).toEqual([' ↑ NAME   ', '   row4997', ' ▸ row4998', '   row4999']);
});

test('the selection follows its id, and the screen holds still as rows arrive above', async () => {
  const list = mount(<Names names={many} />);
  await list.press('pagedown', 'pagedown', 'k');
  const before = list.rows();
  list.show(<Names names={['new', 'newer', ...many]} />);
  expect(list.rows()).toEqual(before);
  list.show(<Names names={['new', 'newer', ...many.filter((name) => name !== 'row9')]} />);
  expect(selected(list)).toContain('row10');
});

test('columns line up around wide characters, in a list and in a table', () => {
  const list = mount(<Names names={['磁盘已满'.repeat(9), '🔥 fire', 'plain']} />);
  expect(new Set(list.rows().map((row) => stringWidth(row)))).toEqual(new Set([39]));
  const table = mount(
    <Table
      titles={['NAME', 'N']}
      rows={[
        ['磁盘', '1'],
        ['a\x1b[2Jb', '2'],
        ['x'.repeat(99), '3'],
      ]}
    />,
    { width: 16 },
  );
  expect(table.rows()).toEqual([' NAME         N', ' 磁盘         1', ' ab           2', ' xxxxxxxxxx…  3']);
});

test('a menu is worked with j and Enter, or with a digit', async () => {
  const close = vi.fn();
  const choices = ['30m', '1h', '4h', '1d', '1w', 'ever'].map((label) => ({ label, value: label }));
  const menu = mount(<Menu title="Silence" choices={choices} close={close} />);
  await menu.press('j');
  expect(selected(menu)).toBe(' ▸ 2  1h');
  await menu.press('enter', '6');
  expect(close.mock.calls).toEqual([['1h'], ['ever']]);
});

test('a form checks its fields, and keeps what was typed when it is refused', async () => {
  const close = vi.fn();
  const submit = vi.fn().mockRejectedValueOnce(new Error('ben is away'));
  const fields = { who: { label: 'Who' }, level: { label: 'Level', options: ['info', 'warning', 'critical'] } };
  const form = mount(<Form title="Page" fields={fields} submit={submit} close={close} />);
  await form.press('tab', 'c', 'enter');
  expect(form.rows()).toContain('   ✗ Who cannot be empty');
  await form.press(...'ben', 'enter', 'enter');
  expect(form.rows().slice(1, 4)).toEqual(['   Who    ben', ' › Level  ‹ critical ›', '   ✗ ben is away']);
  expect(close).not.toHaveBeenCalled();
  await form.press('left', 'enter');
  expect(close).toHaveBeenCalledWith({ who: 'ben', level: 'warning' });
});

test('a log stays at its end until it is scrolled back', async () => {
  const log = (count) => <Scroller tail lines={() => many.slice(0, count)} />;
  const screen = mount(log(10), { height: 2 });
  screen.show(log(20));
  expect(screen.rows()[0]).toContain('row18');
  await screen.press('k');
  screen.show(log(30));
  expect(screen.rows()[0]).toContain('row17');
});

test('a tree folds, and copies a path as a template would write it', async () => {
  const tree = mount(<Tree name="payload" value={{ alerts: [{ 'k8s.io/name': 'api' }], ok: null }} />);
  await tree.press('j', 'j', 'j', '.');
  expect(tree.copy).toHaveBeenCalledWith('payload.alerts[0]["k8s.io/name"]');
  await tree.press('h', 'h', 'h', 'h');
  expect(tree.rows()).toEqual(['   ▾ payload  2 keys', ' ▸   + alerts  1 item', '       ok: null']);
});

test('search puts a start before a middle, and that before scattered letters', () => {
  const choices = ['self-check', 'unsilence', 'resolve', 'silence'].map((label) => ({ label }));
  expect(search(choices, 'Sil').map(({ label }) => label)).toEqual(['silence', 'unsilence']);
  const suspend = [{ label: 'suspend', hint: 'Suspend; fg brings it back', value: 0 }];
  expect([search(suspend, 'ack'), search(suspend, 'bring back')]).toEqual([[], suspend]);
  expect(search(choices, 'rslv').map(({ label }) => label)).toEqual(['resolve']);
});
