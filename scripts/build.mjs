import { chmodSync, copyFileSync, readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildSdk } from './build-sdk.mjs';
import { bundling } from './bundle.mjs';

process.chdir(join(import.meta.dirname, '..'));

// A worker thread is started from a file, so each `*.worker.ts` becomes `dist/<name>.worker.js`.
const workers = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.worker.ts'))
  .map((file) => [basename(file, '.ts'), join('src', file)]);

rmSync('dist', { recursive: true, force: true });
const executable = build({
  ...bundling,
  entryPoints: { tocsin: 'src/cli/main.ts', ...Object.fromEntries(workers) },
  outdir: 'dist',
  // Names stay as written, for stack traces. `keepNames` would instead set one on every closure as it is made.
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: 'linked',
});
await Promise.all([executable, buildSdk('dist/sdk')]);
copyFileSync(fileURLToPath(import.meta.resolve('@jitl/quickjs-wasmfile-release-sync/wasm')), 'dist/quickjs.wasm');
chmodSync('dist/tocsin.js', 0o755);
