// Builds the package when npm installs a checkout, packs it, or installs it from a git URL.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

// With --global, npm prepares a git dependency without installing what its build needs.
if (!existsSync('node_modules/esbuild')) {
  const flags = ['--global=false', '--prefix=.', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  execFileSync('npm', ['ci', ...flags], { stdio: ['ignore', 2, 2] });
}
await import('./build.mjs');

// It also links its temporary clone where the package is about to be unpacked, and then deletes the clone.
const { _PACOTE_NO_PREPARE_: fromGit, npm_config_global_prefix: prefix = '' } = process.env;
const installed = join(prefix, 'lib/node_modules/tocsin');
if (fromGit && existsSync(installed) && installed !== process.cwd() && realpathSync(installed) === process.cwd()) {
  unlinkSync(installed);
  mkdirSync(installed);
}
