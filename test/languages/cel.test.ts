import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileCel } from '../../src/languages/cel/index.ts';
import { CodeError } from '../../src/languages/errors.ts';
import { grownFrom, nested, outcomesOf, soupOf } from './garbage.ts';

const signal = {
  summary: 'Disk full on db-1',
  level: 2,
  load: 0.5,
  owner: null,
  tags: ['service:api', 'environment:production'],
  annotations: { 'acme/team': 'sre', constructor: 'bob', $typeName: 'google.protobuf.Value' },
  links: [{ href: 'https://example.com', text: 'Graph' }],
  bare: Object.assign(Object.create(null), { a: 1 }),
};
const many = Array.from({ length: 20_000 }, (_, index) => index);
const cel = (source, more = {}) => compileCel(source).evaluate({ signal, ...more });

test.each([
  ['signal.summary.contains("Disk") && size(signal.tags) > 0', true],
  ['signal.summary.matches("db-\\\\d") && matches(signal.summary, "(?i)^disk")', true],
  ['signal.summary.lowerAscii().replace("disk", "cpu").split(" ").join("_")', 'cpu_full_on_db-1'],
  ['signal.tags.exists(t, t.startsWith("service:")) && "service:api" in signal.tags', true],
  ['signal.tags.exists_one(t, t.endsWith("api"))', true],
  ['signal.links.map(l, l.text)', ['Graph']],
  ['[1, 2].map(a, [3, 4].filter(b, b > a + 2).map(b, a * b))', [[4], []]],
  ['signal.level + 1', 3],
  ['signal.level % 2 == 0 && signal.level == 2.0 && signal.level > 1.5', true],
  ['signal.level * 1.5 + signal.load * 2', 4],
  ['signal.annotations["acme/team"] + signal.annotations.constructor', 'srebob'],
  ['signal.annotations', signal.annotations],
  ['signal.bare == {"a": 1} && signal.bare.all(k, k == "a")', true],
  ['has(signal.level) && !has(signal.body) && !has(signal.toString)', true],
  ['"owner" in signal && signal.owner == null', true],
  ['signal.body == "x" || true', true],
  ['type(signal.level) == int', true],
  ['timestamp("2026-01-01T00:00:00Z") + duration("90m")', '2026-01-01T01:30:00Z'],
  ['9223372036854775807', '9223372036854775807'],
])('%s', (source, expected) => {
  expect(cel(source)).toEqual(expected);
});

test.each([
  ['true &&\n * 2', /syntax error.*line/],
  ['signal.summary.contians("x")', /unknown function "contians" \(did you mean "contains"/],
  ['signal.summary.matches("(")', /missing closing/],
  ['1 + '.repeat(3000), /too long/],
  ['('.repeat(5000), /nested too deeply|syntax error/],
])('a mistake is found before any alert: %#', (source, message) => {
  expect(() => compileCel(source)).toThrow(message);
});

test('a missing name or key is an error that names it', () => {
  expect(() => cel('singal.level')).toThrow(/unknown variable "singal" \(did you mean "signal"/);
  expect(() => cel('constructor')).toThrow(/unknown variable/);
  expect(() => cel('signal.body')).toThrow(/body/);
  expect(compileCel('signal.tags.all(t, type(t) == string && t != other)').names).toEqual(['signal', 'other']);
});

test.each([
  'many.all(a, many.all(b, many.all(c, true)))',
  'many.exists(a, many.exists(b, false)) || true',
  'many.map(a, many == many)',
  `["ab"]${'.map(s, s + s)'.repeat(40)}`,
  `[[1]]${'.map(s, [s, s])'.repeat(40)}`,
  `[[1]]${'.map(s, s + s)'.repeat(40)}`,
  'text.replace("a", text)',
  'text.split("").join(text)',
  'text.matches("(a{30}){30}b")',
  'deep == deep',
  'text.contains(text.substring(99000) + "b" + text.substring(50000))',
])('runaway work is stopped: %#', (source) => {
  expect(() => cel(source, { many, text: 'a'.repeat(100_000), deep: nested(1000) })).toThrow(/stopped/);
});

test('large honest work is not, and each evaluation has its own budget', () => {
  const expression = compileCel('many.filter(n, n % 2 == 0).map(n, n)[9999]');
  for (let run = 0; run < 3; run++) expect(expression.evaluate({ many })).toBe(19_998);
  expect(cel('text.matches("^(a+)+$")', { text: `${'a'.repeat(100_000)}!` })).toBe(false);
  expect(cel('text.replace("a", "b").replace("b", "", 2).size()', { text: 'a'.repeat(1e6) })).toBe(999_998);
  expect(() => cel('deep', { deep: nested(50_000) })).toThrow(CodeError);
});

test('any JSON comes back as it went in', () => {
  const identity = compileCel('data');
  const property = fc.property(fc.json(), (json) => {
    expect(JSON.stringify(identity.evaluate({ data: JSON.parse(json) }))).toBe(JSON.stringify(JSON.parse(json)));
  });
  fc.assert(property, { seed: 8627 });
});

test('garbage gives JSON or a CodeError', () => {
  const atoms = ['data', 'signal', 'signal.tags', '1', '2u', '0.5', '"a"', 'b"a"', 'null', 'true', 'x', 'int'];
  const forms = ['_ + _', '_ / _', '_ in _', '(_)[_]', '[_, _]', '{_: _}', '(_).map(x, _)', '_ ? _ : _', 'size(_)'];
  const sources = fc.oneof(grownFrom(atoms, forms), soupOf([...atoms, ...'()[]{}.,?:!-"', '&&', 'has']));
  const { values, errors } = outcomesOf(sources, (source, data) => cel(source, { data }));
  expect(Math.min(values.length, errors.length)).toBeGreaterThan(200);
  expect(() => JSON.stringify(values)).not.toThrow();
});
