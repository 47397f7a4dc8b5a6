import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CodeError } from '../../../src/languages/errors.ts';
import { compileTemplate } from '../../../src/languages/jinja/template.ts';
import { generate, seeded, VARIABLES } from '../../languages/jinja/grammar.ts';

const now = Date.parse('2026-10-25T00:30:00.250Z');
const seed = Number(process.env.JINJA_SEED ?? 1);

function renderInPython(templates) {
  const output = execFileSync('/usr/bin/python3', [join(import.meta.dirname, 'oracle.py')], {
    input: JSON.stringify({ templates, variables: VARIABLES, now }),
    env: { TZ: 'UTC', PYTHONUTF8: '1' },
    timeout: 120_000,
    maxBuffer: 2 ** 28,
  });
  return JSON.parse(output.toString());
}

function render(source) {
  try {
    return [true, compileTemplate(source).render(VARIABLES, { now })];
  } catch (error) {
    if (!(error instanceof CodeError) || error.message.startsWith('internal error'))
      throw new Error(`${source}: ${error}`);
    return [false, error.message];
  }
}

test('generated templates print what Jinja2 prints, and fail where it fails', () => {
  const random = seeded(seed);
  const some = (count, rule, depth) => Array.from({ length: count }, () => generate(rule, random, depth));
  const templates = [
    ...new Set([...some(4000, 'expression', 4), ...some(3000, 'expression', 6), ...some(1200, 'template', 5)]),
  ];
  const theirs = renderInPython(templates);

  const differences = templates
    .map((template, index) => ({ template, tocsin: render(template), jinja2: theirs[index] }))
    .filter(({ tocsin, jinja2 }) => tocsin[0] !== jinja2[0] || (tocsin[0] && tocsin[1] !== jinja2[1]))
    .sort((a, b) => a.template.length - b.template.length);

  expect(
    differences
      .slice(0, 40)
      .map((one) => JSON.stringify(one).slice(0, 600))
      .join('\n'),
    `${differences.length} differ`,
  ).toBe('');
  // Agreeing that a template fails says little, so most must render.
  expect(theirs.filter(([ok]) => ok).length).toBeGreaterThan(templates.length / 2);
});
