import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Keyboard } from '../../src/console/terminal/keyboard.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** Feeds chunks; a number is a pause in ms. */
function read(...chunks) {
  const inputs = [];
  const keyboard = new Keyboard((input) => inputs.push(input.kind === 'key' ? input.key : input));
  for (const chunk of chunks) typeof chunk === 'number' ? vi.advanceTimersByTime(chunk) : keyboard.feed(chunk);
  vi.runAllTimers();
  return inputs;
}

test('several keys in one read come out one by one', () => {
  expect(read('jja\r\x1b[A\x1bOB\x04 é😀\x7f')).toEqual([
    ...['j', 'j', 'a', 'enter', 'up', 'down', 'ctrl+d', 'space', 'é', '😀', 'backspace'],
  ]);
});

test('Esc alone is a key, and so is Esc with a letter behind it', () => {
  expect(read('\x1b', 100, '\x1bj\x1b\x1b[B')).toEqual(['esc', 'esc', 'j', 'esc', 'down']);
});

test('an arrow key cut by a slow link never runs as the letter A', () => {
  expect(read('\x1b', 300, '[A')).toEqual(['esc', 'up']);
  expect(read('\x1b[', 900, 'A')).toEqual(['up']);
});

test('function keys and answers from the terminal are swallowed whole', () => {
  expect(read('\x1bOP\x1b[[A\x1b[15~\x1b[?62;4c\x1b[12;40Rj')).toEqual(['j']);
});

test('a paste is text, whatever keys it holds, and is cut at its limit', () => {
  expect(read('\x1b[200~ar\rq\x1b[A\x1b[201~j')).toEqual([{ kind: 'paste', text: 'ar\rq\x1b[A' }, 'j']);
  expect(read('\x1b[200~', 'r'.repeat(300_000), '\x1b[201~')[0].text).toHaveLength(100_000);
});

test('a paste that never ends does not hold the keyboard for good', () => {
  expect(read('\x1b[200~some long text', 5000, 'j').at(-1)).toBe('j');
});

test('the wheel moves, and a press clicks', () => {
  expect(read('\x1b[<65;3;4M\x1b[<0;10;5M\x1b[<0;10;5m')).toEqual(['down', { kind: 'click', x: 9, y: 4 }]);
});

test('where the reads are cut makes no difference', () => {
  const piece = fc.constantFrom(
    'a',
    ' ',
    '\r',
    '\x1b[A',
    '\x1b[6~',
    '\x1bOH',
    '\x1b[1;5C',
    '\x1b[200~q\x1b[B\x1b[201~',
  );
  const property = fc.property(fc.array(piece), fc.integer({ min: 1, max: 7 }), (pieces, size) => {
    const chunks = pieces.join('').match(new RegExp(`.{1,${size}}`, 'gs')) ?? [];
    expect(read(...chunks)).toEqual(pieces.flatMap((each) => read(each)));
  });
  fc.assert(property, { seed: 1 });
});
