import { describe, expect, test } from 'vitest';
import { CodeError } from '../../../src/languages/errors.ts';
import { pythonJson } from '../../../src/languages/jinja/json.ts';
import { compileTemplate } from '../../../src/languages/jinja/template.ts';
import { searchPattern } from '../../../src/languages/regex.ts';
import { SEED, TIMES } from '../garbage.ts';
import { generate, seeded, VARIABLES } from './grammar.ts';

const render = (source, variables = VARIABLES, options = {}) => compileTemplate(source).render(variables, options);

test.each([
  ['{{ 9007199254740993 / 12 }}', '750599937895082.8'],
  ['{% for t in payload.tags %}{% set _ = payload.tags.append(t) %}{% endfor %}{{ payload.tags | length }}', '8'],
  ['{{ 4 / 2 }} {{ 7 // 2 }} {{ [true, none, "a"] }} {{ 0.125 | round(2) }}', "2.0 3 [True, None, 'a'] 0.12"],
  ['{{ payload.constructor }}{{ payload.__proto__ }}{{ "".length }}{{ toString }}', ''],
  ['{% set d = {"values": 1} %}{{ d.values }} {{ d.values() | list }}', '1 [1]'],
  ['{{ "db-01" | regex_replace("(?P<k>\\w+)-(\\d+)", "\\\\2$1\\g<k>") }}', '01$1db'],
  ['{{ datetimeformat_as_timezone(payload.startsAt, "Europe/Berlin") }}', '01:59 / 29-03-2026'],
  ['{{ "{" | parse_json }} {{ 1 | regex_match("1") }}', 'None None'],
])('%s', (source, expected) => expect(render(source)).toBe(expected));

test.each([
  ['a\n{{ x | uper }}', 'did you mean "upper"?) (line 2)'],
  ['\n\n{{ payload.nope.team }}', 'payload.nope is undefined (line 3)'],
  ['{% if x %}\n', '"if" is not closed by "endif" (line 1)'],
  ['{% include "a" %}', 'not supported'],
  ['{{ "a" | regex_search("(?!b)") }}', 'no lookahead'],
  ['{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}', 'steps'],
  ['{% macro f() %}{{ f() }}{% endmacro %}{{ f() }}', 'nest at most'],
  ['{% set l = [] %}{{ l.append(l) }}{{ l }}', 'data nests'],
  ['{{ "a" * 10 ** 9 }}', 'a text may hold'],
  ['{{ 9 ** 999999999 }}', 'digits'],
  ['{{ range(10 ** 9) }}', 'a range may hold'],
])('%s is refused', (source, message) => expect(() => render(source)).toThrow(message));

test('size and depth are bounded', () => {
  expect(() => render('a'.repeat(50_001))).toThrow('at most 50000');
  expect(() => render(`{{ ${'('.repeat(9000)} }}`)).toThrow('nests more than');
  expect(() => render(`{{ 1${'+1'.repeat(9000)} }}`)).toThrow('chain at most');
  expect(render('{{ "a" * 60000 }}')).toBe(`${'a'.repeat(50_000)}..`);
  expect(() => render('{{ "a" * 60000 }}', {}, { escape: String })).toThrow('at most 50000');
});

test('a change shows through every alias, and never reaches the caller', () => {
  const variables = { p: { list: [1], gone: 1 } };
  const source = '{% set l = p.list %}{% set _ = l.append(2), p.pop("gone"), p.update(a=1) %}{{ p }}';
  expect(render(source, variables)).toBe("{'list': [1, 2], 'a': 1}");
  expect(variables).toEqual({ p: { list: [1], gone: 1 } });
});

test('time() is the given clock', () =>
  expect(render('{{ time() }}', {}, { now: 0 })).toBe('1970-01-01 00:00:00+00:00'));

describe('escape', () => {
  test.each([
    ['"{{ x }}"', '"<a b>"'],
    ['{{ x | tojson }}{{ x | json_dumps }}{{ x | urlencode }}{{ x | safe }}', '"a b""a b"a%20ba b'],
    ['{% macro m(v) %}[{{ v }}{{ v | tojson }}]{% endmacro %}{{ m(x) }}', '[<a b>"a b"]'],
    ['{% set t %}{{ x }}{% endset %}{{ t }}{{ t | upper }}{{ t | tojson }}', '<a b><A B>"a b"'],
    ['{{ "" | safe + x }}{{ x | e }}', '<a b><a b>'],
  ])('%s', (source, expected) => expect(render(source, { x: 'a b' }, { escape: (it) => `<${it}>` })).toBe(expected));
});

test('a regex route searches the payload as Python writes it', () => {
  const text = pythonJson({ a: ['é', 1.5, null] });
  expect(text).toBe('{"a": ["\\u00e9", 1.5, null]}');
  expect(searchPattern('"a": \\["\\\\u00e9')(text)).toBe(true);
  expect(searchPattern('^(a+)+$')(`${'a'.repeat(5000)}!`)).toBe(false);
  expect(() => searchPattern('(')).toThrow(CodeError);
});

test('garbage gives text or a CodeError with a line, and changes no variable', () => {
  const [random, before] = [seeded(SEED), JSON.stringify(VARIABLES)];
  const tokens = (rule) => generate(rule, random, 5).match(/\w+|'[^']*'|\W/g) ?? [];
  for (let round = 0; round < 6000 * TIMES; round++) {
    const [parts, spare] = [tokens(round % 4 ? 'expression' : 'template'), tokens('any')];
    parts.splice(random(parts.length), random(2), spare[random(spare.length)]);
    const source = parts.join('');
    try {
      render(source);
    } catch (error) {
      expect(error, source).toBeInstanceOf(CodeError);
      expect(error.message, source).toMatch(/^(?!internal error).*\(line \d+\)$/s);
    }
  }
  expect(JSON.stringify(VARIABLES)).toBe(before);
});
