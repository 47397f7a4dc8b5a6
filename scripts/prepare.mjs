// Builds the package when npm installs a checkout, packs it, or installs it from a git URL.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, realpathSync, renameSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buildIsStale } from './stale.mjs';

process.chdir(join(import.meta.dirname, '..'));

/**
 * To prepare a git dependency, npm runs `npm install` in a temporary clone, and lets that inherit --global. The inner
 * install then sets aside the folder that the outer one is filling, and links the clone in its place. This puts it back.
 */
function undoGlobalLink() {
  const { _PACOTE_NO_PREPARE_: fromGit, npm_config_global_prefix: prefix = '' } = process.env;
  const modules = join(prefix, 'lib/node_modules');
  const link = join(modules, 'tocsin');
  if (!fromGit || !existsSync(link) || link === process.cwd() || realpathSync(link) !== process.cwd()) return;
  const setAside = readdirSync(modules).find((name) => name.startsWith('.tocsin-'));
  if (!setAside) return;
  unlinkSync(link);
  renameSync(join(modules, setAside), link);
  if (existsSync('node_modules')) cpSync('node_modules', join(link, 'node_modules'), { recursive: true });
}

// That inner install leaves out what the build needs, and so does `npm install -g .` in a fresh clone.
if (!existsSync('node_modules/esbuild')) {
  undoGlobalLink();
  const flags = ['--global=false', '--prefix=.', '--include=dev', '--no-audit', '--no-fund'];
  // A temporary clone is only packed, so it needs no SQLite. Any other is run from.
  if (process.env._PACOTE_NO_PREPARE_) flags.push('--ignore-scripts');
  execFileSync('npm', ['ci', ...flags], { stdio: ['ignore', 2, 2] });
}
// npm runs this several times for one install.
if (buildIsStale()) await import('./build.mjs');
