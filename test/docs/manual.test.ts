import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { found, pages, root } from './pages.ts';

const anchorsOf = (text) =>
  [...text.matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link leads somewhere, and the README leads to every page', () => {
  const links = found(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g);
  const broken = links.filter(([page, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(root, target)) || (anchor && !anchorsOf(pages.get(target)).includes(anchor));
  });
  expect(broken).toEqual([]);
  expect([...pages.keys()].slice(1).filter((name) => !pages.get('README.md').includes(`(${name})`))).toEqual([]);
});

test('every source file that the manual names exists', () => {
  const files = ['src', 'test', 'scripts'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((file) => `/${folder}/${file}`),
  );
  const named = found(/`([\w-]+\/[\w./-]+\.(?:tsx?|mjs))`/g);
  expect(named.length).toBeGreaterThan(20);
  expect(named.filter(([, path]) => !files.some((file) => file.endsWith(`/${path}`)))).toEqual([]);
});

test('every npm script and benchmark that the manual names exists', () => {
  const { scripts } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const benches = readdirSync(join(root, 'test/bench')).map((file) => file.replace(/\.bench\.tsx?$/, ''));
  expect(found(/npm run (?:-\S+ )*([\w:]+)/g).filter(([, name]) => !(name in scripts))).toEqual([]);
  expect(found(/npm run bench -- ([a-z][\w-]*)/g).filter(([, name]) => !benches.includes(name))).toEqual([]);
});
