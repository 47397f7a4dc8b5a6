// Runs each `test/bench/*.bench.ts` in its own process, or only those named: `npm run bench -- ingest console`.
import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bundling } from './bundle.mjs';

process.chdir(join(import.meta.dirname, '..'));

const files = new Map(
  readdirSync('test/bench')
    .filter((file) => /\.bench\.tsx?$/.test(file))
    .map((file) => [file.split('.')[0], `test/bench/${file}`]),
);
const names = process.argv.length > 2 ? process.argv.slice(2) : [...files.keys()];
const unknown = names.filter((name) => !files.has(name));
if (unknown.length > 0) {
  console.error(`No benchmark named ${unknown.join(', ')}. Choose from: ${[...files.keys()].join(', ')}`);
  process.exit(2);
}

// Two folders deep, like the sources, so that paths relative to a support file still hold.
const outdir = '.cache/bench';
rmSync(outdir, { recursive: true, force: true });
await build({ ...bundling, entryPoints: Object.fromEntries(names.map((name) => [name, files.get(name)])), outdir });

console.log(`${availableParallelism()} cores, ${cpus()[0]?.model}, Node ${process.version}`);
for (const name of names) {
  console.log(`\n${name}`);
  const { status } = spawnSync(process.execPath, ['--expose-gc', `${outdir}/${name}.js`], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
