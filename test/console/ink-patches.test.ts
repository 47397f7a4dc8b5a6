import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { patched, patches } from '../../scripts/ink-patches.mjs';

const installed = (file) => readFileSync(`node_modules/${file}`, 'utf8');

test.each(Object.keys(patches))('%s is patched as installed, and a changed one fails the build', (file) => {
  expect(patched(file, installed(file))).not.toContain(patches[file][0][0]);
  expect(() => patched(file, installed(file).replace(patches[file][0][0], ''))).toThrow('update scripts/ink-patches');
});

test('the patched cache forgets old text and keeps what each frame uses', () => {
  const file = 'ink/build/measure-text.js';
  const body = patched(file, installed(file))
    .replace(/^import .*/m, '')
    .replace('export default', 'return');
  const measured = [];
  const measure = new Function('widestLine', body)((text) => measured.push(text));
  for (let row = 0; row < 5000; row++) [`row ${row}`, 'header'].forEach(measure);
  measure('row 0');
  expect(measured.filter((text) => text === 'header')).toHaveLength(1);
  expect(measured.filter((text) => text === 'row 0')).toHaveLength(2);
});
