import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Client } from '../../src/client/client.ts';
import { useHeaderItem } from '../../src/console/shell/hooks.ts';
import { headerItems, views } from '../../src/console/views/index.ts';
import { startDaemon } from '../../src/daemon/daemon.ts';
import { scratchFolder } from '../support/scratch.ts';
import { openConsole } from '../support/terminal.ts';
import { startTocsin } from '../support/tocsin.ts';
import { consoleOf, paging, watching } from './night.ts';

const atConsole = async (t, name) => (await t.call('users.list')).find((user) => user.name === name).at_console;

test('a page rings for its person only, and one key answers it from anywhere', async () => {
  const t = await startTocsin(paging);
  const [ada, ben] = await Promise.all([consoleOf(t, 'ada'), consoleOf(t, 'ben')]);
  await Promise.all([ada.sees(/ada +● live/), ben.sees(/ben +● live/)]);
  await t.fire('disk full');
  await t.expectPages('ada console #1');
  await ada.sees('PAGE #1 disk full');
  await ada.until('the bell and title', () => ada.heard.bells === 1 && ada.heard.title.startsWith('PAGE #1 disk full'));
  expect(ada.heard.bytes).toContain('\x1b]777;notify;tocsin: warning #1;disk full\x07');
  await ben.selects('disk full');
  expect([ben.heard.bells, ben.text().includes('PAGE')]).toEqual([0, false]);

  await ada.press('?', 'A');
  await ada.lacks('PAGE');
  await ben.selects(/acked .* with ada/);
  await t.advance('10m');
  await t.expectPages();
});

test('a page sent before the console opened is in the banner, the most severe first', async () => {
  const t = await startTocsin(paging);
  await t.fire('cert');
  await t.fire('outage', { severity: 'critical' });
  await t.pages();
  const screen = await consoleOf(t, 'ada');
  await screen.sees('PAGE #2 outage (+1 more)');
  await screen.press('A');
  await screen.sees('PAGE #1 cert');
  await screen.press('G', 'k', '!');
  await screen.selects('cert');
  expect((await t.groups()).map(({ state }) => state)).toEqual(['firing', 'acknowledged']);
});

test('a key press shows presence; a read-only pane shows none, changes nothing and stays on top', async () => {
  const t = await startTocsin(paging);
  await t.fire('cert');
  const [pane, own] = await Promise.all([consoleOf(t, 'ben', { readOnly: true }), consoleOf(t, 'ada')]);
  await Promise.all([pane.selects('cert'), own.selects('cert')]);
  await pane.sees(/Alerts.* read-only/);
  await pane.press('r');
  await pane.sees('Not done: this console is read-only');
  await own.press('j');
  await own.until('presence', () => atConsole(t, 'ada'));
  expect(await atConsole(t, 'ben')).toBe(false);
  await t.fire('outage');
  await pane.selects('outage');
  await t.expectPages('ada console #1', 'ada console #2');
});

test('a daemon that restarts is loudly missed, and nothing is lost', async () => {
  const { t, screen, reaches } = await watching(['cert']);
  await t.restart();
  await t.fire('disk');
  await screen.sees(/● live[\s\S]*disk/);
  expect(screen.heard.bytes).toContain('disconnected');
  expect(screen.text()).not.toContain('disconnected');
  await screen.press('a');
  await reaches('acknowledged', 'firing');
});

test('with no daemon it says so, and starts one only when asked', async () => {
  const home = scratchFolder();
  let daemon;
  const revive = vi.fn(async () => {
    daemon = await startDaemon({ home, listen: '127.0.0.1:0', owner: 'owner', log: { ...console, info() {} } });
  });
  const screen = await openConsole(new Client({ home }), { revive, width: 120 });
  await screen.sees(/disconnected since \d\d:\d\d .* ctrl\+r starts the daemon/);
  expect(revive).not.toHaveBeenCalled();
  await screen.press('ctrl+r');
  await screen.sees('No alerts yet');
  await daemon.stop(0);
  await screen.sees('when the daemon last answered');
});

test('alert text full of escape sequences reaches the terminal as text', async () => {
  const t = await startTocsin(paging);
  const screen = await consoleOf(t, 'ada');
  await screen.sees('ada');
  const wild = 'A\x1b[2J\x1b[5mB\x1b]52;c;eA==\x07C\x1b]0;taken\x07D\x9b31mE\u202eF\r\x08G\x1bcH\x1b[?1049l';
  await t.fire('wild', { title: wild, message: wild, labels: { [wild]: wild }, [wild]: [wild] });
  await t.call('groups.note', { numbers: [1], text: wild });
  await screen.selects('ABCDEF');
  for (const key of ['enter', 'tab', 'tab']) await screen.press(key);
  await screen.sees('alert_uid: wild');
  for (const sequence of ['[2J', '[5m', ']52', 'taken', '\x9b', '\u202e', '\r', '\x08', '\x1bc', '?1049l']) {
    expect(screen.heard.bytes.includes(sequence), JSON.stringify(sequence)).toBe(false);
  }
  await t.pages();
});

test('every view fills any size from 40x10 to 250x70, and a resize leaves nothing behind', async () => {
  const { screen } = await watching(['磁盘已满 🔥', 'disk']);
  for (const [width, height] of [
    [40, 10],
    [250, 70],
    [12, 3],
    [80, 24],
  ]) {
    screen.resize(width, height);
    await screen.drained();
    if (width === 12) await screen.sees('tocsin needs');
    for (const { name, title } of width === 12 ? [] : views) {
      await screen.press(`:${name}\r`);
      await screen.until(
        `${name} at ${width}`,
        // A wide header names every tab; the one in front is bold.
        () =>
          screen.rows()[0].includes(title) && screen.lookOf(title).bold && /\? help$/.test(screen.rows()[height - 1]),
      );
      expect(screen.text()).not.toMatch('Could not draw');
    }
  }
  await screen.press('1');
  await screen.sees('opened by scripts');
  const before = screen.text();
  await screen.press('ctrl+l');
  await screen.drained();
  expect(screen.text().replace(/\d+s/g, '')).toBe(before.replace(/\d+s/g, ''));
}, 180_000);

test('a theme is tried on as the cursor passes it, and kept when chosen', async () => {
  const { t, screen } = await watching(['disk']);
  const paper = (console, colour) => console.until(colour, () => console.lookOf('tocsin')?.paper === colour);
  await screen.press('T', 'j');
  await paper(screen, '#fbfbf9');
  await screen.press('esc');
  await paper(screen, '#121212');
  await screen.press(':theme nord\r');
  const saved = () => JSON.parse(readFileSync(join(screen.folder, 'console.json'), 'utf8'));
  await vi.waitFor(() => expect(saved()).toEqual({ theme: 'nord' }), 10_000);
  await paper(await openConsole(t.client, { folder: screen.folder }), '#2e3440');
});

test('with no colour and no Unicode, the selection and states can still be told', async () => {
  const { screen } = await watching(['cert', 'disk'], { env: { NO_COLOR: '1', LC_ALL: 'C' } });
  expect(screen.selected()).toMatch(/^ > +2 +firing +warning +disk/);
  expect(screen.lookOf('disk').paper).not.toBe(screen.lookOf('cert').paper);
  const codes = [...screen.heard.bytes.matchAll(/\[([\d;]*)m/g)].flatMap(([, list]) => list.split(';'));
  expect(new Set(codes)).toEqual(new Set(['0', '1', '2', '7', '22', '27']));
  expect(Buffer.from(screen.heard.bytes).every((byte) => byte < 128)).toBe(true);
});

test('a rebound key wins over a default, and the footer, help and mouse follow the settings', async () => {
  const settings = { mouse: true, keys: { 'groups.acknowledge': 'r', 'groups.nope': 'z' } };
  const { screen, reaches } = await watching(['cert', 'disk'], { settings, height: 50 });
  await screen.sees('no action is named "groups.nope"');
  expect(screen.rows().at(-1)).toMatch(/^ r ack {2}s silence/);
  const y = screen.rows().findIndex((row) => row.includes('cert'));
  await screen.press(`\x1b[<0;20;${y + 1}M`, 'r', '?');
  await reaches('acknowledged', 'firing');
  await screen.sees(/:resolve +Resolve/);
});

test.each(['q', 'ctrl+c', ':q\r'])('%j gives the terminal back as it was', async (key) => {
  const { screen } = await watching(['disk'], { settings: { mouse: true } });
  expect([screen.terminal.buffer.active.type, screen.heard.raw]).toEqual(['alternate', true]);
  await screen.press(key);
  await screen.ended;
  expect([screen.terminal.buffer.active.type, screen.heard.raw, screen.text().trim()]).toEqual(['normal', false, '']);
  expect(screen.terminal.modes).toMatchObject({
    bracketedPasteMode: false,
    mouseTrackingMode: 'none',
    wraparoundMode: true,
  });
});

test('a view that does not exist is refused before the terminal is touched', async () => {
  const opening = openConsole(new Client({ home: scratchFolder() }), { view: 'alert' });
  await expect(opening).rejects.toThrow('did you mean "alerts"');
});

test('a header item shortens to fit, and a view that fails to draw does not stop the pager', async () => {
  const fails = () => {
    throw new Error('no such field');
  };
  views.push({ name: 'broken', title: 'Broken', about: '', keys: [], component: fails });
  headerItems.push(function Item() {
    useHeaderItem('a test', { line: 'A long item that fits a wide screen and no other', short: 'Brief' });
    return null;
  });
  onTestFinished(() => void [views.pop(), headerItems.pop()]);
  const t = await startTocsin(paging);
  const screen = await consoleOf(t, 'ada', { view: 'broken', width: 250 });
  await screen.sees(/0 firing .*A long item[\s\S]*Could not draw this: no such field/);
  screen.resize(50, 20);
  await screen.sees(/0 firing +Brief/);
  await t.fire('disk');
  await t.expectPages('ada console #1');
  await screen.sees('PAGE #1');
  await screen.press('!');
  await screen.sees(/#1 disk[\s\S]*Timeline/);
});

test('of equally severe pages sent before the console opened, the banner has the oldest', async () => {
  const t = await startTocsin(paging);
  for (const title of ['cert', 'disk']) await t.fire(title);
  await t.pages();
  const screen = await consoleOf(t, 'ada');
  await screen.sees('PAGE #1 cert (+1 more)');
});

test('at 80 columns the header names every tab and gives the time', async () => {
  const { screen } = await watching(['cert'], { width: 80, height: 24 });
  await screen.sees(/^ 1 Alerts .* 6 Incidents {2}7 Runs \d\d:\d\d\n/);
});

test('a view with no number stands apart from the last tab, and [ goes to that tab', async () => {
  const { screen } = await watching(['cert'], { width: 80, height: 24 });
  await screen.press(':people', 'enter');
  await screen.sees('6 7  People');
  await screen.press('[');
  await screen.sees('No workflow has run yet');
});

test("a field's example keeps its column when the field has the focus", async () => {
  const { screen } = await watching(['cert']);
  await screen.press('M');
  await screen.sees('  From      now, or fri 18:00');
  await screen.press('down', 'down');
  await screen.sees('› From      now, or fri 18:00');
});

test('with no colour, the chosen part of a screen is inverse and not dim', async () => {
  const { screen } = await watching(['cert'], { env: { NO_COLOR: '1' } });
  await screen.press('enter');
  await screen.sees('Overview');
  expect(screen.lookOf('Overview')).toMatchObject({ dim: false, paper: screen.lookOf('1 Alerts').paper });
});
