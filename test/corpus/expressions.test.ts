import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { compileExpr, compileInterpolation } from '../../src/languages/expr/index.ts';
import { compileLiquid } from '../../src/languages/liquid/index.ts';
import { shared } from '../support/shared.ts';

const filesIn = (folder) =>
  readdirSync(shared(folder))
    .filter((name) => /\.ya?ml$/.test(name))
    .map((name) => [name, parse(readFileSync(join(shared(folder), name), 'utf8'), { uniqueKeys: false })]);

function stringsIn(value, key = '') {
  if (typeof value === 'string') return [{ key, text: value }];
  return Object.entries(value ?? {}).flatMap(([name, item]) => stringsIn(item, name));
}

test.each(filesIn('data/superplane-canvases'))('every expression in %s compiles', (_name, canvas) => {
  const nodes = canvas.spec.nodes.filter((node) => node.type !== 'TYPE_WIDGET');
  const compiled = stringsIn(nodes.map((node) => node.configuration)).flatMap(({ key, text }) => {
    if (/expression$/i.test(key) && key !== 'cronExpression' && text) return [compileExpr(text)];
    return text.includes('{{') ? [compileInterpolation(text)] : [];
  });
  expect(compiled.length).toBeGreaterThan(0);
  for (const { names } of compiled) {
    expect(['$', 'root', 'previous', 'memory']).toEqual(expect.arrayContaining(names));
  }
});

test("every template in Rootly's action files renders", () => {
  const templates = stringsIn(filesIn('data/rootly-actions')).filter(({ text }) => text.includes('{{'));
  expect(templates.length).toBeGreaterThan(0);
  for (const { text } of templates)
    expect(compileLiquid(text).render({ services: [{ name: 'api' }] })).not.toContain('{{');
});
