import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CodeError } from '../../src/languages/errors.ts';
import { compileLiquid } from '../../src/languages/liquid/index.ts';
import { nested, outcomesOf, soupOf } from './garbage.ts';

const event = {
  summary: 'Disk "full"\non db-1',
  services: [{ name: 'api' }, { name: 'web' }],
  labels: { severity: 'critical' },
  mitigated_at: '2026-03-01T10:30:00+02:00',
};
const liquid = (source, options = {}, more = {}) => compileLiquid(source).render({ ...event, ...more }, options);
const inJson = { escape: (printed) => JSON.stringify(printed).slice(1, -1) };

test.each([
  ["{{ services | map: 'name' | join: ', ' }}", 'api, web'],
  ['{{ services.first.name }} {{ services[1].name }} {{ services.0.name }} {{ services.size }}', 'api web api 2'],
  ["{{ absent.deeper }}|{{ absent | default: 'none' }}|{{ absent | json }}", '|none|null'],
  ["{% if summary contains 'Disk' and services != empty and absent == nil and 2 > 1 %}y{% endif %}", 'y'],
  ['{{ labels }}', '{"severity":"critical"}'],
  ["{{ mitigated_at | date: '%Y-%m-%d %H:%M %z' }}", '2026-03-01 10:30 +0200'],
  ["{{ '2026-03-01' | date: '%s' }} {{ 0 | date: '%H:%M' }} {{ 'now' | date: '%F' }}", '1772323200 00:00 2001-09-09'],
  ['{% for s in services %}{{ s.name | upcase }}{% unless forloop.last %},{% endunless %}{% endfor %}', 'API,WEB'],
  ["{% case labels.severity %}{% when 'critical' %}P1{% else %}P3{% endcase %}", 'P1'],
  ['{{ 7 | divided_by: 2 }} {{ 7 | divided_by: 2.0 }} {{ labels | type }}', '3 3.5 map'],
  ["{{ services | where_exp: 's', 's.name == \"web\"' | size }}", '1'],
  ["{% assign j = 'a' | json %}{{ j | size }} {{ j.size }} {% if j == '\"a\"' %}same{% endif %}", '3 3 same'],
  ['{{ summary.constructor }}{{ labels.__proto__ }}{{ constructor.name }}{{ services.map }}', ''],
])('%s', (source, expected) => {
  expect(liquid(source, { now: 1e12 })).toBe(expected);
});

test.each([
  '{"s": "{{ summary }}"}',
  '{"s": {{ summary | json }}}',
  '{"s": "{% echo summary %}"}',
  '{"s": "{% cycle summary, 1 %}"}',
  '{% assign s = summary | json %}{"s": {{ s }}}',
  '{% capture s %}{{ summary }}{% endcapture %}{"s": "{{ s }}"}',
  '{% capture s %}{{ summary }}{% endcapture %}{"s": {{ s | json }}}',
  '{"s": "{% for i in (1..1) %}{% if true %}{{ summary | url_encode | url_decode }}{% endif %}{% endfor %}"}',
])('a value is escaped exactly once: %s', (source) => {
  expect(JSON.parse(liquid(source, inJson))).toEqual({ s: event.summary });
});

test('url_encode and raw are left alone, and escape is told what came before', () => {
  const seen = [];
  const options = { escape: (printed, before) => seen.push(before) && encodeURIComponent(printed) };
  expect(liquid('{{ a | raw }}?x={{ a }}&y={{ a | url_encode }}', options, { a: '/&' })).toBe('/&?x=%2F%26&y=%2F%26');
  expect(seen).toEqual(['/&?x=']);
});

test.each([
  ['a\n{{ summary | shout }}', /undefined filter: shout \(line 2\)/],
  ['{% if x %}', /not closed/],
  ['{% include "package.json" %}', /"include" not found/],
  ['{% render "package.json" %}', /"render" not found/],
  ['{% layout "package.json" %}', /"layout" not found/],
  ['x'.repeat(70_000), /too long/],
])('a mistake is found when compiling: %#', (source, message) => {
  expect(() => compileLiquid(source)).toThrow(message);
});

test.each([
  '{% for a in (1..5000) %}{% for b in list %}{% for c in list %}{% endfor %}{% endfor %}{% endfor %}',
  '{% for a in (1..1000000000) %}{% endfor %}',
  "{% assign s = 'ab' %}{% for a in (1..40) %}{% assign s = s | append: s %}{% endfor %}",
  '{% capture s %}ab{% endcapture %}{% for a in (1..40) %}{% capture s %}{{ s }}{{ s }}{% endcapture %}{% endfor %}',
  `{% capture s %}{% for a in (1..5000) %}${'x'.repeat(1000)}{% endfor %}{% endcapture %}`,
  `{% for a in (1..5000) %}${'x'.repeat(1000)}{% endfor %}`,
  '{% assign l = services %}{% for a in (1..60) %}{% assign l = l | push: l %}{% endfor %}{{ l }}',
  "{{ text | replace: 'a', text }}",
  "{{ text | split: '' | join: text }}",
  "{{ 0 | date: '%999999999Y' }}",
  '{{ deep | json }}',
  '{% for a in list %}{% if list == list %}{% endif %}{% endfor %}',
  "{% assign part = text | slice: 0, 50000 | prepend: 'ab' %}{% if text contains part %}{% endif %}",
])('runaway work is stopped: %#', (source) => {
  const more = { list: Array(1000).fill(1), text: 'a'.repeat(100_000), deep: nested(5000) };
  expect(() => liquid(source, {}, more)).toThrow(/stopped/);
});

test('deep nesting is an error, and a render leaves nothing behind', () => {
  expect(() => liquid('{%if 1%}'.repeat(8000))).toThrow(CodeError);
  const template = compileLiquid('{% increment n %}{{ kept }}{% assign kept = 1 %}');
  const variables = Object.freeze({});
  expect([template.render(variables), template.render(variables)]).toEqual(['0', '0']);
});

test('any text survives a JSON body', () => {
  const template = compileLiquid('["{{ text }}", {{ text | json }}]');
  const property = fc.property(fc.string({ unit: 'binary' }), (text) => {
    expect(JSON.parse(template.render({ text }, inJson))).toEqual([text, text]);
  });
  fc.assert(property, { seed: 8627 });
});

test('garbage gives text or a CodeError', () => {
  const filters = ['json', 'date', 'sort', 'first', 'slice: data', 'map: data', 'url_decode', 'round: data', 'raw'];
  const tags = ['if data', 'else', 'endif', 'for x in data', 'endfor', 'capture x', 'endcapture', 'break'];
  const tokens = [...filters.map((f) => `{{ data | ${f} }}`), ...tags.map((t) => `{% ${t} %}`), '{{', '%}', '{{ x }}'];
  const { values, errors } = outcomesOf(soupOf(tokens), (source, data) => liquid(source, inJson, { data }));
  expect(Math.min(values.length, errors.length)).toBeGreaterThan(100);
  expect(values.filter((value) => typeof value !== 'string')).toEqual([]);
});
