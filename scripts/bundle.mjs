import { inkPatches } from './ink-patches.mjs';

/** How esbuild bundles our code, for the executable and for the benchmarks alike. */
export const bundling = {
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  jsx: 'automatic',
  logLevel: 'warning',
  // Native code cannot be bundled. All but the first are optional extras that their users try to load.
  external: ['better-sqlite3', 'pg-native', 'cpu-features', '*.node'],
  define: { 'process.env.NODE_ENV': '"production"' },
  plugins: [inkPatches],
  banner: {
    js: [
      'import { createRequire as __createRequire } from "node:module";',
      'const require = __createRequire(import.meta.url), __dirname = import.meta.dirname;',
    ].join(''),
  },
};
