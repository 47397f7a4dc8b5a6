import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import fc from 'fast-check';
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

test('composing row by row gives the frames that Ink itself does', async () => {
  // Inside the project, so that its imports are found.
  const copy = resolve('.cache/patched-output.mjs');
  mkdirSync('.cache', { recursive: true });
  writeFileSync(copy, patched('ink/build/output.js', installed('ink/build/output.js')).replace(/\/\/# source.*/, ''));
  const [own, stock] = await Promise.all([import(copy), import(resolve('node_modules/ink/build/output.js'))]);
  const text = fc.constantFrom('a', '1,b', 'two\nrows', '磁盘', '\x1b[1mbold\x1b[22m', '\x1b[48;5;3m   \x1b[49m');
  const writes = fc.array(fc.tuple(fc.nat(12), fc.integer({ min: -1, max: 4 }), text, fc.boolean()));
  const property = fc.property(writes, fc.constantFrom(8, 20), (all, width) => {
    const [ours, theirs] = [own, stock].map(({ default: Output }) => {
      const output = new Output({ width, height: 4 });
      for (const [x, y, words, numbered] of all) {
        output.write(x, y, words, { transformers: numbered ? [(line, index) => `${index}${line}`] : [] });
      }
      return output.get();
    });
    expect(ours).toEqual(theirs);
  });
  fc.assert(property, { seed: 6, numRuns: 300 });
});
