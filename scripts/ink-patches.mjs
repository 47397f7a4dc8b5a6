import { readFile } from 'node:fs/promises';

// Two generations of 500 entries: what a frame uses stays, and the rest is dropped.
const BOUNDED = `class Bounded {
  young = new Map();
  old = new Map();
  get(key) {
    let value = this.young.get(key);
    if (value === undefined && (value = this.old.get(key)) !== undefined) this.set(key, value);
    return value;
  }
  set(key, value) {
    if (this.young.size >= 500) [this.old, this.young] = [this.young, new Map()];
    this.young.set(key, value);
  }
}
`;

// Composes the frame a row at a time, and takes each row that is written as before from a cache.
const ROW_BY_ROW = `get() {
  if (this.operations.some(({ type }) => type !== 'write')) return this.compose();
  const rows = Array.from({ length: this.height }, () => []);
  for (const { x, y, text, transformers } of this.operations) {
    if (y < 0) continue;
    for (const [index, line] of text.split('\\n').entries()) {
      rows[y + index]?.push([x, transformers.reduce((result, transform) => transform(result, index), line)]);
    }
  }
  const output = rows.map((writes) => {
    const key = this.width + '\\n' + writes.join('\\n');
    let composed = composedRows.get(key);
    if (composed === undefined) {
      const row = new Output({ width: this.width, height: 1 });
      row.caches = this.caches;
      for (const [x, line] of writes) row.write(x, 0, line, { transformers: [] });
      composedRows.set(key, (composed = row.compose().output));
    }
    return composed;
  });
  return { output: output.join('\\n'), height: rows.length };
}
compose() {`;

/** For each file, pairs of a text and what replaces it. */
export const patches = {
  // Ink keeps every string that it ever measured or wrapped.
  'ink/build/measure-text.js': [['const cache = new Map();', `${BOUNDED}const cache = new Bounded();`]],
  'ink/build/wrap-text.js': [
    ['const cache = {};', `${BOUNDED}const cache = new Bounded();`],
    ['const cachedText = cache[cacheKey];', 'const cachedText = cache.get(cacheKey);'],
    ['cache[cacheKey] = wrappedText;', 'cache.set(cacheKey, wrappedText);'],
  ],
  // It also measures, cleans and composes every row for every frame, though a key press changes only a few.
  'ink/build/output.js': [
    ['class OutputCaches {', `${BOUNDED}const composedRows = new Bounded(); class OutputCaches\n{`],
    ['    get() {', ROW_BY_ROW],
  ],
  'ink/build/render-node-to-output.js': [
    ["import widestLine from 'widest-line';", "import measureText from './measure-text.js';"],
    ['widestLine(text);', 'measureText(text).width;'],
  ],
  'ink/build/squash-text-nodes.js': [
    [
      'return sanitizeAnsi(text);',
      'if (cache.get(text) === undefined) cache.set(text, sanitizeAnsi(text)); return cache.get(text);',
    ],
    ['export default', `${BOUNDED}const cache = new Bounded(); export default`],
  ],
  // ink-table is CommonJS, which cannot require Ink. It also hashes each row only to make a React key.
  'ink-table/dist/index.js': [
    ['Object.defineProperty(exports, "__esModule", { value: true });', 'const table = {};'],
    ['exports.Skeleton = exports.Cell = exports.Header = void 0;', ''],
    [
      'const react_1 = __importDefault(require("react"));',
      'import React from "react"; const react_1 = { default: React };',
    ],
    ['const ink_1 = require("ink");', 'import * as ink_1 from "ink";'],
    ['const object_hash_1 = require("object-hash");', 'const object_hash_1 = { sha1: () => "" };'],
    ['exports.default = Table;', 'table.default = Table; export default table;'],
    ['exports.Header = Header;', ''],
    ['exports.Cell = Cell;', ''],
    ['exports.Skeleton = Skeleton;', ''],
  ],
};

export function patched(file, source) {
  return patches[file].reduce((text, [before, after]) => {
    if (text.split(before).length !== 2) {
      throw new Error(`${file} no longer holds "${before}" exactly once: update scripts/ink-patches.mjs`);
    }
    return text.replace(before, () => after);
  }, source);
}

const patchedFile = (path) => Object.keys(patches).find((file) => path.replaceAll('\\', '/').endsWith(`/${file}`));

/** An esbuild plugin that fits Ink to a console left open for weeks. */
export const inkPatches = {
  name: 'ink-patches',
  setup(build) {
    const applied = new Set();
    let inkBundled = false;
    build.onResolve({ filter: /^react-devtools-core$/ }, ({ path }) => ({ path, namespace: 'empty' }));
    build.onLoad({ filter: /./, namespace: 'empty' }, () => ({ contents: 'export default {}' }));
    build.onLoad({ filter: /node_modules[\\/]ink(-table)?[\\/].*\.js$/ }, async ({ path }) => {
      inkBundled = true;
      const file = patchedFile(path);
      if (!file) return undefined;
      applied.add(file);
      return { contents: patched(file, await readFile(path, 'utf8')) };
    });
    build.onEnd(() => {
      const missed = Object.keys(patches).filter((file) => inkBundled && file.startsWith('ink/') && !applied.has(file));
      return { errors: missed.map((file) => ({ text: `Ink no longer has ${file}: update scripts/ink-patches.mjs` })) };
    });
  },
};

/** What a vitest project needs in order to load ink-table. */
export const inkTableForVitest = {
  name: 'ink-table',
  config: () => ({ test: { server: { deps: { inline: ['ink-table'] } } } }),
  transform(source, path) {
    const file = patchedFile(path);
    return file && { code: patched(file, source), map: null };
  },
};
