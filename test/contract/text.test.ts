import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDuration, parseDuration } from '../../src/contract/duration.ts';
import { Refusal } from '../../src/contract/errors.ts';
import { compileMatchers, formatMatchers, parseMatchers } from '../../src/contract/matchers.ts';
import { parseTurnLength, parseWallTime, parseWindow } from '../../src/contract/schedules/time.ts';
import { plainText, shorten } from '../../src/contract/text.ts';
import { fingerprintOf } from '../../src/inbound/fingerprint.ts';
import { SEED, TIMES } from '../languages/garbage.ts';

const seeded = { seed: SEED, numRuns: 500 * TIMES };
const from = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 20 }).map((parts) => parts.join(''));

test('durations', () => {
  expect(['30s', '1h30m', '1.5 H', '1w'].map(parseDuration)).toEqual([30_000, 5_400_000, 5_400_000, 604_800_000]);
  expect(['', '5', '-1m', '1y', '1e9s', '99999d'].map(parseDuration)).toEqual(Array(6).fill(undefined));
  expect([-5, 999, 20_880_000, 86_460_000].map((ms) => formatDuration(ms))).toEqual(['0s', '0s', '5h 48m', '1d']);
  fc.assert(
    fc.property(fc.nat(1e8), (seconds) => parseDuration(formatDuration(seconds * 1000, 4)) === seconds * 1000),
    seeded,
  );
});

test('any text gives a whole number of milliseconds, a turn, a time and a window, or nothing', () => {
  const tokens = [
    '0',
    '1',
    '9',
    '24',
    '59',
    '99999999999',
    '.',
    'ms',
    's',
    'm',
    'h',
    'D',
    'w',
    'mo',
    'e',
    '-',
    '+',
    ' ',
    '\n',
    ':',
    ',',
    '٣',
  ];
  const dated = ['2026-01-05', '2026-02-30', '2199-12-31', 'T', 'Z', '09:00', '24:00', 'mon', 'fri', 'weekdays', '–'];
  const short = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((parts) => parts.join(''));
  const read = [0, 0, 0, 0];
  const property = fc.property(
    fc.oneof(short(...tokens), short(...dated, '-', ' '), from(...tokens, ...dated)),
    (text) => {
      const numbers = [
        parseDuration(text),
        parseTurnLength(text)?.count,
        parseWallTime(text)?.wall,
        parseWindow(text)?.flat(),
      ];
      for (const [at, found] of numbers.entries()) {
        if (found === undefined) continue;
        read[at]++;
        expect(
          [found].flat().every((number) => Number.isSafeInteger(number) && number >= 0),
          text,
        ).toBe(true);
      }
    },
  );
  fc.assert(property, { ...seeded, numRuns: 20 * seeded.numRuns });
  expect(Math.min(...read)).toBeGreaterThan(0);
});

test.each([
  ['{team=db, env!=dev}', true],
  ['team=~"db|storage",', true],
  ['team=~d', false],
  ['absent="", constructor=""', true],
  ['team!~"d."', false],
  ['note="a, \\"b\\""', true],
])('the matchers %s give %s', (text, holds) => {
  expect(compileMatchers(text)({ team: 'db', note: 'a, "b"' })).toBe(holds);
});

test('matchers survive being written and read, and any text gives matchers or a refusal', () => {
  const matcher = fc.record({
    name: fc.string({ minLength: 1 }),
    operator: fc.constantFrom('=', '!=', '=~', '!~'),
    value: fc.string(),
  });
  fc.assert(
    fc.property(fc.array(matcher), (list) => void expect(parseMatchers(formatMatchers(list))).toEqual(list)),
    seeded,
  );
  const read = (text) => {
    try {
      return typeof compileMatchers(text)({ a: 'b' }) === 'boolean';
    } catch (error) {
      return error instanceof Refusal;
    }
  };
  fc.assert(fc.property(from('a', '=', '~', '!', '"', "'", '\\', ',', '{', '}', '(', '*', ' '), read), seeded);
  const pattern = from(
    'a',
    '(',
    ')',
    '(?i)',
    '(?P<n>',
    '[',
    ']',
    '^',
    '|',
    '*',
    '?',
    '{1000}',
    '{2,',
    '}',
    '\\',
    'Q',
    'E',
    'pL',
    '[:word:]',
    '😀',
  );
  fc.assert(
    fc.property(pattern, (value) => read([{ name: 'a', operator: '=~', value }])),
    seeded,
  );
});

test('no arrangement of escapes leaves a control character, and cutting never splits a character', () => {
  const hostile = from('\x1b', '[', ']', '31m', '\x07', '\x9b', '\x9d', '\\', '\r', '\u202e', '\0', 'a', '😀');
  fc.assert(
    fc.property(hostile, (text) => !/[^\n\P{Cc}]|\u202e/u.test(plainText(text))),
    seeded,
  );
  fc.assert(
    fc.property(hostile, fc.integer({ min: 1, max: 9 }), (text, most) => shorten(text, most).isWellFormed()),
    seeded,
  );
});

test("fingerprints are Prometheus's", () => {
  expect(fingerprintOf({ alertname: 'Test' })).toBe('e46aaa9fcf75dd34');
  const slowly = (text) => {
    const bytes = [...Buffer.from('a'), 0xff, ...Buffer.from(text), 0xff];
    return bytes.reduce(
      (hash, byte) => BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n),
      0xcbf29ce484222325n,
    );
  };
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (a) => BigInt(`0x${fingerprintOf({ a })}`) === slowly(a)),
    seeded,
  );
});
