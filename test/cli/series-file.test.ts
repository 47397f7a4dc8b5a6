import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readSeries } from '../../src/cli/fleet/series-file.ts';
import { Refusal } from '../../src/contract/errors.ts';

const read = (file, options?) => readSeries(typeof file === 'string' ? Buffer.from(file) : file, options);
const CLEAN = 'timestamp,value\n2026-01-13 09:00:00,1234.5\n2026-01-13 21:05:00,-2\n';
const POINTS = [
  { at: Date.UTC(2026, 0, 13, 9), value: 1234.5 },
  { at: Date.UTC(2026, 0, 13, 21, 5), value: -2 },
];

test.each([
  ['clean', CLEAN],
  ['a BOM and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
  ['UTF-16 with tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  ['no header and no final newline', CLEAN.slice(16, -1)],
  ['a title, blank rows, a comment and a total', `Latency, by hour\n\n${CLEAN},\n# exported\nTotal,1232.5\n`],
  ['German Excel', 'sep=;\nZeit;Wert\n13.01.2026 09:00;1.234,5\n13.01.2026 21:05;-2\n'],
  ['American Excel', 'Time,Value\n1/13/26 9:00 AM,"1,234.50"\n1/13/26 9:05 PM,(2)\n'],
  ['month names', 'Time,Value\n"Tue, 13 Jan 2026 09:00:00 GMT",1234.5\n"January 13, 2026 9:05 pm",-2\n'],
  ['offsets', 'time,v\n2026-01-13T10:00:00.000+01:00,1.2345e3\n2026-01-13T16:05:00-0500,-2\n'],
  ['epoch seconds and milliseconds', 'ts,v\n1768294800,1234.5\n1768338300000,-2\n'],
  ['spreadsheet serials', 'date,v\n46035.375,1234.5\n46035.878472222,-2\n'],
  ['newest first, the value first', 'value,time\n-2,2026-01-13 21:05\n1234.5,2026-01-13 09:00\n'],
  ['an index column', ',timestamp,value\n0,2026-01-13 09:00,1234.5\n1,2026-01-13 21:05,-2\n'],
  ['the date and time apart', 'date,time,host,ms\n2026/01/13,09:00,a,1234.5\n2026/01/13,21:05,a,-2\n'],
])('reads %s', (_, file) => expect(read(file)).toEqual({ points: POINTS, missing: 0 }));

test('rows with no value are left out and counted', () => {
  const file = CLEAN.replace('\n', '\n2026-01-13 08:00,\n').concat('2026-01-13 22:00,NaN\n');
  expect(read(file)).toEqual({ points: POINTS, missing: 2 });
});

test.each([
  ['t,v\n01/02/2026,1\n', /Line 2.*--dates/, { dates: 'day-first' }, { at: Date.UTC(2026, 1, 1), value: 1 }],
  ['t;v\n2026-01-13;1,234\n', /Line 2.*--decimal/, { decimal: 'comma' }, { value: 1.234 }],
  ['t,p50,p99\n2026-01-13,1,9\n', /"p50", "p99".*--column/, { column: 'P99' }, { value: 9 }],
])('asks rather than guess at %j', (file, question, answer, point) => {
  expect(() => read(file)).toThrow(question);
  expect(read(file, answer).points).toMatchObject([point]);
});

test('times that state no zone are in the one given', () => {
  expect(read(CLEAN, { timezone: 'Europe/Berlin' }).points[0].at).toBe(Date.UTC(2026, 0, 13, 8));
});

test.each([
  ['', /No row has a time and a number/],
  ['{"a": 1}', /No row has a time and a number/],
  [`${CLEAN}2026-02-30 00:00,1\n`, /Line 4: "2026-02-30 00:00" is not a time/],
  [`${CLEAN}2026-01-14 00:00,fast\x1b[2J\n`, /Line 4: "fast" is not a number/],
  [`${CLEAN}2026-01-14 00:00,1,5\n`, /Line 4 has more cells/],
])('refuses %j', (file, message) => expect(() => read(file)).toThrow(message));

test('any text is read or refused', () => {
  const piece = fc.constantFrom(
    '2026-01-13',
    ' 09:00',
    '1',
    '.',
    ',',
    ';',
    '"',
    '\n',
    '\t',
    'e',
    '-',
    'x',
    '1768294800',
  );
  const property = fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
    try {
      for (const { at, value } of read(pieces.join('')).points) expect(Number.isFinite(at + value)).toBe(true);
    } catch (error) {
      expect(error).toBeInstanceOf(Refusal);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 500 });
});
