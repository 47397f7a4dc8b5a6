import fc from 'fast-check';
import { expect, test } from 'vitest';
import { needsAscii } from '../../src/console/terminal/ascii.ts';
import { copySequence, noticeSequence, titleSequence } from '../../src/console/terminal/notices.ts';
import { Screen } from '../../src/console/terminal/screen.ts';
import { paint } from '../../src/console/text/line.ts';
import { darkTheme } from '../../src/console/themes/catalogue.ts';
import { paletteOf } from '../../src/console/themes/palette.ts';
import { emulator, rowsOf } from '../support/terminal-screen.ts';
import { runsOf } from '../support/terminal-svg.ts';

const [WIDTH, HEIGHT] = [40, 12];
const look = (more) => ({ palette: paletteOf(darkTheme, 'truecolor'), ascii: false, erases: true, ...more });

async function shown(frames, more) {
  const screen = new Screen(look(more), WIDTH, HEIGHT);
  const terminal = emulator(WIDTH, HEIGHT);
  const bytes = frames.map((frame) => screen.draw(frame.join('\n')));
  await new Promise((resolve) => terminal.write(`\x1b[?7l${bytes.join('')}`, resolve));
  return { terminal, bytes };
}

/** Cell by cell; the ink of a space cannot be seen. */
const cellsOf = (terminal) =>
  runsOf(terminal).map((runs) =>
    runs.flatMap(({ text, ink, paper, bold }) => [...text].map((c) => (c === ' ' ? paper : c + ink + paper + bold))),
  );

test('any run of frames leaves the terminal as the last frame alone would', async () => {
  const span = fc.record({
    text: fc.constantFrom('a', 'disk full', ' ', ' '.repeat(14), '─────', '磁盘', 'é'),
    tone: fc.constantFrom(undefined, 'critical', 'muted'),
    bold: fc.boolean(),
    fill: fc.boolean(),
  });
  const row = fc
    .tuple(fc.array(span, { maxLength: 8 }), fc.constantFrom(undefined, undefined, 'selection'))
    .map(([line, ground]) => paint(line, WIDTH, ground));
  const rows = fc.array(row, { minLength: 24, maxLength: 24 });
  const tops = fc.array(fc.nat(12), { minLength: 2, maxLength: 5 });
  const property = fc.asyncProperty(rows, tops, fc.boolean(), async (all, offsets, erases) => {
    const frames = offsets.map((top) => [all[0], ...all.slice(top, top + HEIGHT - 2), all[top % 3]]);
    const [stepwise, whole] = await Promise.all([shown(frames, { erases }), shown(frames.slice(-1))]);
    expect(cellsOf(stepwise.terminal)).toEqual(cellsOf(whole.terminal));
  });
  await fc.assert(property, { seed: 2, numRuns: 60 });
});

test('the same frame writes nothing, and a scrolled one only its new row', async () => {
  const frame = (top) => Array.from({ length: HEIGHT }, (_, y) => `${'abcdefghijklmnop'[top + y].repeat(30)}`);
  const { terminal, bytes } = await shown([frame(0), frame(0), frame(1)]);
  expect(bytes[1]).toBe('');
  expect(bytes[2].length).toBeLessThan(bytes[0].length / 4);
  expect(rowsOf(terminal)).toEqual(frame(1));
});

test('ASCII mode keeps every column where it was', async () => {
  const { terminal, bytes } = await shown([['▸ café ─ 磁盘 ▁█ ✓ end']], { ascii: true });
  expect(rowsOf(terminal)[0]).toBe('> cafe - ???? _# + end');
  expect(Buffer.from(bytes[0]).every((byte) => byte < 128)).toBe(true);
});

test.each([
  [{}, false],
  [{ LANG: 'de_DE.utf8' }, false],
  [{ LANG: 'en_US.UTF-8', LC_ALL: 'C' }, true],
  [{ LANG: 'de_DE.ISO-8859-1' }, true],
])('with the locale %o, ASCII is %s', (env, ascii) => {
  expect(needsAscii(env)).toBe(ascii);
});

test('alert text cannot end a title or a notice early, or style tmux', () => {
  const text = 'a\x07\x1b]52;c;AAAA\x07b;c #[fg=red]';
  expect(titleSequence(text)).toBe('\x1b]2;ab,c [fg=red]\x07');
  expect(noticeSequence('t', text, {})).toBe('\x1b]777;notify;t;ab,c #[fg=red]\x07');
});

test('notices and copies are wrapped to pass through tmux', () => {
  const env = { TERM: 'tmux-256color', LC_TERMINAL: 'iTerm2' };
  expect(noticeSequence('t', 'b', env)).toBe('\x1bPtmux;\x1b\x1b]9;t: b\x07\x1b\\');
  expect(copySequence('hi', env)).toBe('\x1b]52;c;aGk=\x07\x1bPtmux;\x1b\x1b]52;c;aGk=\x07\x1b\\');
});
