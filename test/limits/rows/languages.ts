import { constant, cut, letters, MIB, padded, refused, stated, times } from '../row.ts';
import { perform } from './automation.ts';

const far = { edge: false };
const [AT_APPLY, FAILS] = ['Refused when applied', 'It fails, with the cause'];
const wrapped = (count, open, inner, close) => open.repeat(count) + inner + close.repeat(count);

/** Gives a sample to an integration with these settings; throws what its code failed with. */
async function rehearse(site, settings, sample = {}) {
  await site.apply({ integrations: [{ name: 'coded', type: 'firehydrant', chain: 'quiet', ...settings }] });
  const result = await site.call('integrations.test', { name: 'coded', payload: { summary: 'a' }, ...sample });
  if (result.errors.length > 0) throw new Error(result.errors.join('\n'));
  return result;
}

const jinja = (site, title) => rehearse(site, { templates: { title } });
const route = (site, condition) => rehearse(site, { routes: [{ ...condition, chain: 'quiet' }] });
const expr = (site, expression) => site.run({ test: ['filter', { expression }] });
const say = (site, message) => site.run({ say: ['display', { message }] });
const liquid = (site, body) => perform(site, { http: { url: site.peer.url, body } });
const script = (site, body) => {
  const transposer = site.fresh();
  return rehearse(
    site,
    { transposers: { [transposer]: `function transpose(input) { ${body}; return { summary: 'a' } }` } },
    { transposer },
  );
};

export const templates = [
  refused('A template', 50_000, 'characters', AT_APPLY, /at most 50000/, (site, n) => jinja(site, letters(n))),
  stated(
    'Its output',
    constant('languages/jinja/budget.ts', 'LIMITS.output'),
    'characters',
    'Cut with `..`; in a JSON body or URL, it fails',
  ),
  refused(
    'Steps in a render',
    2_000_000,
    '',
    FAILS,
    /2000000 steps/,
    (site) => jinja(site, '{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}'),
    far,
  ),
  refused('One text', 4_000_000, 'characters', FAILS, /at most 4000000/, (site, n) =>
    jinja(site, `{% set a = "x" * ${n} %}`),
  ),
  refused('One `range`', 100_000, 'numbers', FAILS, /at most 100000/, (site, n) =>
    jinja(site, `{{ range(${n}) | length }}`),
  ),
  refused('One integer', 1000, 'digits', FAILS, /at most 1000 digits/, (site, n) =>
    jinja(site, `{{ 10 ** ${n - 1} }}`),
  ),
  refused(
    'Nested brackets and tags',
    64,
    '',
    AT_APPLY,
    /more than 64/,
    (site, n) => jinja(site, wrapped(n, '{% raw %}{% endraw %}{% with %}', '', '{% endwith %}')),
    far,
  ),
  refused('Nested macro calls', 64, '', FAILS, /at most 64 deep/, (site, n) =>
    jinja(site, `{% macro f(n) %}{% if n %}{{ f(n - 1) }}{% endif %}{% endmacro %}{{ f(${n - 1}) }}`),
  ),
  refused(
    'Chained operations',
    500,
    '',
    AT_APPLY,
    /at most 500/,
    (site, n) => jinja(site, `{{ 1${' + 1'.repeat(n)} }}`),
    far,
  ),
  refused('Depth of data', 200, 'levels', FAILS, /more than 200 deep/, (site, n) =>
    jinja(site, `{% set n = namespace(v=0) %}{% for _ in range(${n}) %}{% set n.v = [n.v] %}{% endfor %}{{ n.v }}`),
  ),
  stated('Time for all patterns in a render', constant('languages/jinja/budget.ts', 'LIMITS.regexMs'), 'time', FAILS),
  stated(
    'Overruns by one route or template',
    constant('engine/alerts/suspensions.ts', 'STRIKES'),
    '',
    'It is [suspended](senders.md#code-that-overruns)',
  ),
];

export const expressions = [
  refused('A pattern', 4096, 'characters', FAILS, /at most 4096/, (site, n) =>
    jinja(site, `{{ "a" | regex_search("x" * ${n}) }}`),
  ),
  refused('A pattern, compiled', 10_000, 'RE2 instructions', FAILS, /more than 10000 instructions/, (site, n) =>
    route(site, { regex: `${'x{1000}'.repeat(9)}x{${n - 9002}}` }),
  ),
  refused('A CEL condition', 8192, 'characters', AT_APPLY, /at most 8192/, (site, n) =>
    route(site, { cel: padded('true', n) }),
  ),
  refused(
    'Steps in CEL',
    1_000_000,
    '',
    FAILS,
    /1,000,000 steps/,
    (site) => route(site, { cel: wrapped(7, `[${times(10, String)}].all(a, `, 'true', ')') }),
    far,
  ),
  refused('A Liquid template', 65_536, 'characters', AT_APPLY, /65,?536/, (site, n) => liquid(site, letters(n))),
  refused(
    'Steps in Liquid',
    1_000_000,
    '',
    FAILS,
    /1,000,000 steps/,
    (site) => liquid(site, wrapped(3, '{% for a in (1..200) %}', '', '{% endfor %}')),
    far,
  ),
  refused('An expr expression', 16_384, 'characters', AT_APPLY, /limit is 16,384/, (site, n) =>
    expr(site, `"${letters(n - 8)}" != ""`),
  ),
  refused('A text with `{{ }}` of expr', 262_144, 'characters', AT_APPLY, /limit is 262,144/, (site, n) =>
    say(site, padded('{{ 1 }}', n)),
  ),
  refused('`{{ }}` in such a text', 500, '', AT_APPLY, /more than 500/, (site, n) => say(site, '{{ 1 }}'.repeat(n))),
  refused('Nesting in expr', 100, 'levels', AT_APPLY, /more than 100 deep/, (site, n) =>
    expr(site, wrapped(n - 1, '(', 'true', ')')),
  ),
  refused(
    'Steps in expr',
    1_000_000,
    '',
    FAILS,
    /1,000,000 steps/,
    (site) => expr(site, 'all(1..2000, all(1..2000, true))'),
    far,
  ),
  refused('Text made by expr or Liquid', MIB, 'characters', FAILS, /1,048,576/, (site, n) =>
    expr(site, `repeat("x", ${n}) != ""`),
  ),
  stated('Depth of data in CEL, Liquid and expr', constant('languages/work.ts', 'MAX_DEPTH'), 'levels', FAILS),
  stated('Processor time for any of the three', constant('languages/work.ts', 'MAX_CPU_MS'), 'time', FAILS),
];

const OWN = 'The alert is kept in a group of its own';
const sandbox = (name) => constant('languages/sandbox/index.ts', name);

export const transposers = [
  refused('Time for a call', 100, 'time', OWN, /100 ms/, (site) => script(site, 'for (;;);'), far),
  stated(
    'Time for a call, inside built-ins',
    constant('languages/sandbox/thread.ts', 'HARD_LIMIT_MS'),
    'time',
    'The same',
  ),
  refused('Memory', 64 * MIB, 'bytes', 'The same', /64 MiB/, (site, n) => script(site, `new ArrayBuffer(${n})`), far),
  stated('Its input, as JSON', sandbox('MAX_INPUT'), 'bytes', 'The same'),
  refused(
    'Its result, as JSON',
    MIB,
    'bytes',
    'The same',
    /1 MiB/,
    (site, n) => script(site, `return { summary: 'x'.repeat(${n - '{"summary":""}'.length}) }`),
    far,
  ),
  cut(
    'Calls of `debug` kept',
    10,
    '',
    'Cut',
    async (site, n) => (await script(site, `for (let at = 0; at < ${n}; at++) debug(at)`)).debug.length,
  ),
  cut(
    'Kept of each',
    2000,
    'characters',
    'Cut',
    async (site, n) => (await script(site, `debug('x'.repeat(${n}))`)).debug[0].length,
  ),
  stated('Calls waiting for one script', sandbox('MAX_WAITING_PER_SCRIPT.calls'), '', 'Refused as busy'),
  stated('Their size', sandbox('MAX_WAITING_PER_SCRIPT.size'), 'bytes', 'The same'),
  stated('Calls waiting for a script that has overrun', sandbox('MAX_WAITING_PER_SUSPECT'), '', 'The same'),
  stated('Calls waiting for all scripts', sandbox('MAX_WAITING.calls'), '', 'The same'),
  stated('Their size, for all scripts', sandbox('MAX_WAITING.size'), 'bytes', 'The same'),
];
