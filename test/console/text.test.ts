import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { isNarrow } from '../../src/console/text/cells.ts';
import { fit, paragraphs, textOf, wrap } from '../../src/console/text/line.ts';
import { histogram, sparkline } from '../../src/console/text/sparkline.ts';
import { countdown, moment } from '../../src/console/text/time.ts';
import { breakCommand } from '../../src/console/views/alerts/shell-line.ts';
import { edit, typed, typing } from '../../src/console/widgets/editing.ts';

const pieces = [
  'a',
  'word',
  ' ',
  '磁盘',
  '🔥',
  '👩‍👩‍👧',
  'é',
  '\x1b[31m',
  '\x1b]0;x\x07',
  '\r\n',
  '\t',
  '\u202e',
  '\x9b',
];
const text = fc.array(fc.constantFrom(...pieces), { maxLength: 30 }).map((parts) => parts.join(''));

test('a fitted line is exactly as wide as asked, and holds no control character', () => {
  const property = fc.property(fc.array(text, { maxLength: 3 }), fc.integer({ min: 1, max: 50 }), (line, width) => {
    const fitted = fit(line, width).map((span) => span.text);
    expect(fitted.reduce((sum, each) => sum + stringWidth(each), 0)).toBe(width);
    expect(fitted.join('')).not.toMatch(/[\p{Cc}\u202e]/u);
  });
  fc.assert(property, { seed: 3 });
});

test('wrapping loses nothing but spaces, and no row is too wide', () => {
  const property = fc.property(text, fc.integer({ min: 4, max: 30 }), fc.nat(6), (line, width, indent) => {
    const rows = wrap(line, width, indent).map(textOf);
    expect(rows.join('').replaceAll(' ', '')).toBe(textOf(line).replaceAll(' ', ''));
    for (const row of rows) expect(stringWidth(row)).toBeLessThanOrEqual(width);
  });
  fc.assert(property, { seed: 4 });
});

test('every character taken for one cell without measuring is one cell', () => {
  const narrow = Array.from({ length: 0x2800 }, (_, code) => String.fromCharCode(code)).filter(isNarrow);
  expect(narrow.filter((character) => stringWidth(character) !== 1)).toEqual([]);
});

test('text cut to a number of rows says so', () => {
  const rows = paragraphs(`first\n${'long '.repeat(1e5)}`, 12, 3).map((row) => textOf(fit(row, 12)).trimEnd());
  expect(rows).toEqual(['first', 'long long', 'long long l…']);
});

test('a sparkline tells a little from nothing, and nothing from unknown', () => {
  expect(sparkline([0, 1, null, 500, 1000], 6)).toBe(' ▁▂ ▅█');
  expect(histogram([0, 1, 50, 100, 101], 0, 100, 4)).toEqual([2, 0, 1, 1]);
});

test('times name the day only when it is not today', () => {
  const now = Date.parse('2026-01-05T23:30:00Z');
  const times = ['2026-01-05T23:10:00Z', '2026-01-05T22:10:00Z', '2025-12-01T10:00:00Z'];
  expect(times.map((time) => moment(time, now, 'Europe/Berlin'))).toEqual(['00:10', 'Mon 23:10', '1 Dec 11:00']);
  expect([58_000, 61_000, -5].map((left) => countdown(now + left, now))).toEqual(['in 58s', 'in 1m', 'now']);
});

test('a line is edited by whole characters, with readline keys', () => {
  const keys = ['backspace', 'ctrl+w', 'x', 'home', 'delete', 'right', 'space', 'end', '!'];
  const result = keys.reduce((line, key) => edit(line, { kind: 'key', key }), typing('🔥abc def👩‍👩‍👧'));
  expect(typed(result)).toBe('a bc x!');
  expect(typed(edit(typing('a'), { kind: 'paste', text: 'b\r\n\x1b[2Jcdef' }, 5))).toBe('ab cd');
});

test('a command broken to any width gives the shell the same words', () => {
  const command = `printf '%s\\n' http://127.0.0.1:8627/integrations/v1/webhook/${'k'.repeat(40)}/ -d '{"title": "It works", "n": 1}' "a \\" b"`;
  const run = (script) => execFileSync('sh', ['-c', script], { encoding: 'utf8' });
  for (const width of [19, 20, 21, 39, 79, 200]) {
    const rows = breakCommand(command, width);
    expect(Math.max(...rows.map((row) => row.length))).toBeLessThanOrEqual(width);
    expect(run(rows.join('\n'))).toBe(run(command));
  }
});
