import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CodeError } from '../../src/languages/errors.ts';
import { FUNCTIONS } from '../../src/languages/expr/functions.ts';
import { compileExpr, compileInterpolation } from '../../src/languages/expr/index.ts';
import { PREDICATE_FUNCTIONS } from '../../src/languages/expr/predicates.ts';
import { grownFrom, nested, outcomesOf, soupOf } from './garbage.ts';

const hosts = [
  { name: 'db-1', load: 3, up: true, tags: ['db'] },
  { name: 'web-1', load: 1, up: false, tags: [] },
  { name: 'web-2', load: 2, up: true, tags: ['web', 'db'] },
];
const variables = {
  hosts,
  $: { 'Health check': { data: { status: 503, id: 566712522 } }, at: '2026-03-01T09:00:00Z' },
  root: () => ({ data: { ref: 'main' } }),
  previous: (depth = 1) => (depth > 2 ? undefined : { depth }),
  memory: { find: (namespace, match) => [namespace, match] },
};
const now = Date.parse('2026-03-28T14:05:09.250Z');
const expr = (source, more = {}) => compileExpr(source).evaluate({ ...variables, ...more }, { now });

const examples = {
  'literals and operators': [
    ['[0x2A, 0o52, 0b101010, 4_2, .5, 1e3, nil, true,]', [42, 42, 42, 42, 0.5, 1000, null, true]],
    ["\"a\\n\\u00e9\" + '\\'' + `\\d` // note", "a\né'\\d"],
    ['{a: 1, "b c": 2, 3: 3, ("d" + "e"): /* note */ 4}', { a: 1, 'b c': 2, 3: 3, de: 4 }],
    ['[1 + 2 * 3, 7 / 2, 7 % 4, 10 - 2 - 3, 2 ** 3 ^ 2, -2 ** 2, 2 ** -1]', [7, 3.5, 3, 5, 512, -4, 0.5]],
    ['[true or false and false, not true or true, !(1 > 2), false && absent]', [true, true, true, false]],
    ['[1 < 2 < 3, 1 < 3 < 2, 1 == 1.0, 1 == "1", "a" < "b"]', [true, false, true, false, true]],
    ['[{a: [1]} == {a: [1]}, {a: nil} == {b: nil}, [1] != [1, 2]]', [true, false, true]],
    ['[2 in 1..3, 4 not in 1..3, "a" in {a: nil}, 1 in nil]', [true, true, true, false]],
    ['["abc" contains "b", "abc" not startsWith "b", "abc" endsWith "c"]', [true, true, true]],
    ['["db-1" matches `\\d$`, nil matches "a", nil contains "a"]', [true, false, false]],
    ['[nil ?? nil ?? 1, false ?? 1, (nil ?? 1) + 1, false ?: 2, true?.5:1]', [1, false, 2, 2, 0.5]],
    ['false ? 1 : true ? 2 : 3', 2],
    ['if 1 > 2 { "a" } else if 2 > 1 { let b = "b"; b } else { "c" }', 'b'],
    ['let x = 2; let y = x * x; x + y', 6],
    ['"A b" | lower() | split(" ") | map(upper(#))', ['A', 'B']],
  ],
  access: [
    ['$["Health check"].data.status', 503],
    ['[root().data.ref, previous().depth, previous(2).depth, previous(3)]', ['main', 1, 2, null]],
    ['[$["Not yet"], $["Not yet"]?.data.status, $.absent?.[0], $.absent?.Year()]', [null, null, null, null]],
    ['memory.find("ns", {at: date($.at)})', ['ns', { at: '2026-03-01T09:00:00Z' }]],
    ['[hosts[-1].name, "😀ab"[1], "😀ab"[:2], $env["hosts"][0].load]', ['web-2', 'a', '😀a', 3]],
    ['let a = 1..5; [a[1:-1], a[:2], a[3:], a[4:1], a[:99] == a]', [[2, 3, 4], [1, 2], [4, 5], [], true]],
    ['[$.constructor, $["__proto__"], {__proto__: {a: 1}}.a, "toString" in $]', [null, null, null, false]],
  ],
  predicates: [
    ['[all(hosts, .up), any(hosts, {.up}), one(hosts, !.up), none(hosts, #.load > 3)]', [false, true, true, true]],
    ['hosts | filter(.up) | map(.name + string(#index))', ['db-10', 'web-21']],
    ['[count(hosts, .up), count([true, false]), sum(hosts, .load), sum([])]', [2, 1, 6, 0]],
    ['[find(1..4, # > 2), findLast(1..4, # > 2), find(1..4, # > 9)]', [3, 4, null]],
    ['[findIndex(1..4, # > 2), findLastIndex(1..4, # > 2), findIndex([], true)]', [2, 3, null]],
    ['groupBy(1..4, # % 2)', { 0: [2, 4], 1: [1, 3] }],
    ['sortBy(hosts, .load, "desc") | map(.load)', [3, 2, 1]],
    ['[reduce(1..4, #acc * #), reduce([], #acc + #, 7)]', [24, 7]],
    ['map(hosts, {let host = #; count(hosts, .load > host.load)})', [0, 2, 1]],
    ['map(hosts[:1], {name: .name, db: any(.tags, # == "db")})', [{ name: 'db-1', db: true }]],
  ],
  functions: [
    ['[trim(" a "), trim("_-a_", "-_"), trim("__", "_")]', ['a', 'a', '']],
    [
      '[trimPrefix("ab", "a"), trimSuffix("ab", "b"), hasPrefix("ab", "a"), hasSuffix("ab", "a")]',
      ['b', 'a', true, false],
    ],
    ['concat(split("a,b,c", ",", 2), splitAfter("a,b", ","))', ['a', 'b,c', 'a,', 'b']],
    ['[replace("a.a", "a", "$&"), replace("aaa", "a", "b", 2), repeat("ab", 2)]', ['$&.$&', 'bba', 'abab']],
    ['[indexOf("😀aa", "a"), lastIndexOf("aba", "a"), indexOf("a", "b"), len("😀")]', [1, 2, -1, 1]],
    ['[min(3, [1, [2]]), max(1, 2), abs(-1), ceil(1.2), floor(-1.2), round(-2.5)]', [1, 2, 1, 2, -2, -3]],
    ['[mean([1, 2]), median([9, 1, 2]), median([1, 2, 3, 10]), mean([])]', [1.5, 2, 2.5, 0]],
    ['[bitand(6, 3), bitor(6, 3), bitxor(6, 3), bitnot(0), bitshl(1, 40)]', [2, 7, 5, -1, 2 ** 40]],
    ['[first([]), last([1, 2]), get([1], 5), get({a: 1}, "a"), len({a: 1})]', [null, 2, null, 1, 1]],
    ['[10, [9, [9]], 1] | flatten() | uniq() | sort() | reverse() | take(2)', [10, 9]],
    ['uniq([{a: 1}, {a: 1}, nil, nil])', [{ a: 1 }, null]],
    ['let m = fromPairs(toPairs({a: 1})); concat(keys(m), values(m))', ['a', 1]],
    ['[nil, 1, 1.5, "", [], {}, now()] | map(type(#)) | join(" ")', 'nil int float string array map time.Time'],
    ['[int("12"), int(-1.9), float("1.5"), string(1e21), string([1])]', [12, -1, 1.5, `1${'0'.repeat(21)}`, '[1]']],
    ['toJSON(fromJSON(`{"a":1}`))', '{\n  "a": 1\n}'],
    ['[toBase64("é"), fromBase64("w6k=")]', ['w6k=', 'é']],
  ],
  time: [
    ['[now(), now().Unix(), now().Year(), now().YearDay()]', ['2026-03-28T14:05:09.25Z', 1774706709, 2026, 87]],
    [
      'let d = now().Weekday(); [d, int(d), d == 6, d.String(), d in ["Saturday"]]',
      ['Saturday', 6, true, 'Saturday', true],
    ],
    ['now().Month() == 3 && now().Month() < 4', true],
    ['now().In(timezone("Europe/Berlin")).Format("Mon Jan _2 15:04:05.000 MST")', 'Sat Mar 28 15:05:09.250 CET'],
    ['now().Format("Monday 1/2/06 3:04pm Z07:00 -0700")', 'Saturday 3/28/26 2:05pm Z +0000'],
    ['now("Europe/Berlin") + duration("24h")', '2026-03-29T16:05:09.25+02:00'],
    ['now("Europe/Berlin").AddDate(0, 0, 1).Hour()', 15],
    ['date("2026-01-31").AddDate(0, 1, 0)', '2026-03-03T00:00:00Z'],
    ['date("2026-07-01 09:00:00", "America/New_York").UTC()', '2026-07-01T13:00:00Z'],
    ['date("2026-07-01T09:00:00+05:30").Hour()', 9],
    ['[1e9, 1e12, 1e15, 1e18, "1000000000"] | all(date(#) == date("2001-09-09T01:46:40Z"))', true],
    ['$.at + duration("48h")', '2026-03-03T09:00:00Z'],
    ['[now() - date("2026-03-28"), now() > date($.at), now().Before(date($.at))]', ['14h5m9.25s', true, false]],
    ['now().Truncate(duration("168h"))', '2026-03-23T00:00:00Z'],
    [
      '[duration("1h30m").Minutes(), 2 * duration("1.5s"), -duration("10m"), duration("20ms")]',
      [90, '3s', '-10m0s', '20ms'],
    ],
    ['duration("100s").Round(duration("1m")) == duration("2m")', true],
  ],
};

describe.each(Object.entries(examples))('%s', (_topic, rows) => {
  test.each(rows)('%s', (source, expected) => {
    expect(expr(source)).toEqual(expected);
  });
});

test.each([
  ['', /expected a value, found the end/],
  ['1 +\n* 2', /expected a value, found "\*" \(line 2\)/],
  ['a = 1', /expected an operator, found "="/],
  ['"open', /not closed/],
  ['"\\d"', /backticks/],
  ['.name', /only in a predicate/],
  ['a ?? 1 + 2', /parentheses/],
  ['upper()', /upper\(\) takes 1 argument, got 0/],
  ['a matches "("', /missing closing/],
  ['['.repeat(5000), /nested more than 100/],
  ['1+'.repeat(9000), /too long/],
])('a mistake is found when compiling: %#', (source, message) => {
  expect(() => compileExpr(source)).toThrow(message);
});

test.each([
  ['host', /unknown name "host" \(did you mean "hosts"/],
  ['prevous()', /did you mean "previous"/],
  ['1 +\n$["Not yet"].data', /cannot read "data" of nil; use \?\..*line 2/],
  ['hosts[3]', /no index 3/],
  ['hosts.length', /cannot read "length" of array/],
  ['root.constructor', /cannot read "constructor" of func/],
  ['now().constructor()', /no such method/],
  ['now().year()', /did you mean "Year"/],
  ['"a" + 1', /does not work on string and int/],
  ['"1" < 2', /cannot compare string with int/],
  ['1 ? 2 : 3', /expected true or false, got int/],
  ['filter(hosts, .name)', /filter\(\): expected true or false/],
  ['1 % 0', /divided by zero/],
  ['int("")', /not a number/],
  ['duration("1d")', /not a duration/],
  ['date("2026-02-30")', /not a date/],
  ['timezone("Mars/Olympus")', /unknown time zone/],
  ['fromBase64("!")', /not Base64/],
])('%s fails', (source, message) => {
  expect(() => expr(source)).toThrow(message);
});

test.each([
  '1..1e12',
  'let a = 1..2000; all(a, all(a, all(a, true)))',
  'repeat("a", 1e9)',
  'reduce(1..60, #acc + #acc, "ab")',
  'reduce(1..60, concat(#acc, #acc), [1])',
  'reduce(1..60, [#acc, #acc], 1)',
  'reduce(1..60, [#acc, #acc], 1) == reduce(1..60, [#acc, #acc], 1)',
  'reduce(1..60, toJSON(#acc), "a")',
  'replace(text, "a", text)',
  'join(split(text, ""), text)',
  'uniq(map(1..20000, [#]))',
  'text matches "(a{30}){30}b"',
  'deep',
  'text contains text[:1000] + "b" + text[:50000]',
])('runaway work is stopped: %s', (source) => {
  expect(() => expr(source, { text: 'a'.repeat(100_000), deep: nested(5000) })).toThrow(/stopped/);
});

test('an expression tells what it needs', () => {
  const text = '{{ let n = $["Deploy API"].data; len(n) + root().x }} {{ $.Build ?? memory.find("a", {}) }}';
  expect(compileInterpolation(text)).toMatchObject({ names: ['$', 'root', 'memory'], nodes: ['Deploy API', 'Build'] });
});

describe('text with {{ }}', () => {
  test.each([
    ['{{ 0.1 }}', 0.1],
    ['{{ hosts[0].tags }}\n', ['db']],
    ['{{ {a: {b: 1}} }}', { a: { b: 1 } }],
    ['{{ 1 +\n 2 }}', 3],
    ['/runs/{{ $["Health check"].data.id }}', '/runs/566712522'],
    ['{{ 1.5e21 }} {{ -1.2e-7 }} {{ 1 / 0 }}', '1500000000000000000000 -0.00000012 +Inf'],
    ['got {{ root().data }} {{ [1, "a"] }} {{ nil }}', 'got {"ref":"main"} [1,"a"] null'],
    ['{"n":{{1}}}', '{"n":1}'],
    ['docker ps --format {{ "{{.Names}}" }}', 'docker ps --format {{.Names}}'],
    ['{{ not\ncode at all }} {{ 1 }} {{ open', '{{ not\ncode at all }} 1 {{ open'],
    ['', ''],
  ])('%j', (text, expected) => {
    expect(compileInterpolation(text).evaluate(variables)).toEqual(expected);
  });

  test('only values are escaped, a lone one too, and they are never read as code', () => {
    const options = { escape: (printed) => `<${printed}>` };
    expect(compileInterpolation('a {{ x }}').evaluate({ x: '{{ 1 }}' }, options)).toBe('a <{{ 1 }}>');
    expect(compileInterpolation('{{ 1 }}').evaluate({}, options)).toBe('<1>');
    expect(compileInterpolation('{{ 1 }}').render({})).toBe('1');
  });

  test('errors give the line in the text, and limits hold for the text as a whole', () => {
    expect(() => compileInterpolation('a\nb\n{{ 1 + }}')).toThrow(/line 3/);
    expect(() => compileInterpolation('{{1}}'.repeat(501))).toThrow(/more than 500/);
    expect(() => compileInterpolation('{{ repeat("a", 6e5) }}'.repeat(2)).render({})).toThrow(/stopped/);
    expect(() => expr(`1${'+1'.repeat(8000)}.x`)).toThrow(CodeError);
  });

  test('any number prints without an exponent and reads back the same', () => {
    const template = compileInterpolation('{{ n }}');
    const property = fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (n) => {
      expect(template.render({ n })).toMatch(/^-?\d+(\.\d+)?$/);
      expect(Number(template.render({ n }))).toBe(n + 0);
    });
    fc.assert(property, { seed: 8627, numRuns: 500 });
  });
});

test('garbage gives JSON or a CodeError', () => {
  const atoms = ['data', 'hosts', '1', '-2.5', '1e300', '"a"', 'nil', 'true', 'now()', 'duration("1h")', '[1, 2]'];
  const calls = [...FUNCTIONS, ...PREDICATE_FUNCTIONS].map(
    ([name, { arity }]) => `${name}(${Array(arity[0]).fill('_').join(', ')})`,
  );
  const operators = ['+', '-', '*', '/', '%', '==', '<', 'in', '..', '??', 'matches'].map((text) => `(_ ${text} _)`);
  const forms = [...calls, ...operators, '(_)?.[_]', '(_)[_:_]', '{(_): _}', '(_).Add(_)', 'map(_, #)'];
  const soup = soupOf([...atoms, ...'()[]{}.,?:;!#|"', 'let', 'if', 'not', '{{', '}}']);
  const { values, errors } = outcomesOf(
    fc.oneof(grownFrom(atoms, forms), soup),
    (source, data) => [expr(source, { data }), compileInterpolation(`{{ ${source} }}`).render({ hosts, data })],
    4000,
  );
  expect(Math.min(values.length, errors.length)).toBeGreaterThan(400);
  expect(JSON.parse(JSON.stringify(values))).toEqual(values);
  expect(errors.filter((message) => /undefined|is not a function|\[object/.test(message))).toEqual([]);
});
