// Installs and builds when either is out of date, so that `npm start` and `npm test` are each the whole set-up.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildIsStale } from './stale.mjs';

process.chdir(join(import.meta.dirname, '..'));

const read = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : {});

function run(command, ...args) {
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const { dependencies, devDependencies } = read('package.json');
const installed = Object.entries({ ...dependencies, ...devDependencies }).every(
  ([name, version]) => read(`node_modules/${name}/package.json`).version === version,
);
if (!installed) {
  console.error('Installing. Where SQLite has to be compiled, this takes a few minutes, once.');
  run('npm', 'ci', '--include=dev', '--no-audit', '--no-fund');
}

if (buildIsStale()) run(process.execPath, 'scripts/build.mjs');
