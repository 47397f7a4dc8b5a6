import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { execa } from 'execa';

const root = join(import.meta.dirname, '../..');

/** The lockfile names no registry, so npm would read each package's whole list of versions: a third of an install. */
async function addAddresses(lockfile) {
  const registry = (await execa`npm config get registry`).stdout.replace(/\/?$/, '/');
  const lock = JSON.parse(readFileSync(lockfile, 'utf8'));
  for (const [path, entry] of Object.entries(lock.packages).filter(([path]) => path)) {
    const name = entry.name ?? path.replace(/.*node_modules\//, '');
    entry.resolved ??= `${registry}${name}/-/${basename(name)}-${entry.version}.tgz`;
  }
  writeFileSync(lockfile, `${JSON.stringify(lock, null, 2)}\n`);
}

/** A git repository in `folder` that holds the working tree as it is, committed or not. */
export async function publishWorkingTree(folder) {
  const listed = await execa({ cwd: root })`git ls-files -z --cached --others --exclude-standard`;
  for (const file of listed.stdout.split('\0')) {
    if (file && existsSync(join(root, file))) cpSync(join(root, file), join(folder, file));
  }
  await addAddresses(join(folder, 'package-lock.json'));
  const git = execa({ cwd: folder, env: { GIT_CONFIG_GLOBAL: '/dev/null' } });
  await git`git init --quiet`;
  await git`git add --all`;
  await git`git -c user.name=test -c user.email=test@example.com commit --quiet --message Snapshot`;
}

/**
 * The environment for an install that takes its packages from npm's cache where it can, and SQLite's binding from this
 * checkout, since compiling that takes minutes. Nothing else of the `npm run` that started the tests is left in it.
 */
export async function installEnvironment(folder) {
  const sqlite = realpathSync(join(root, 'node_modules/better-sqlite3'));
  const { version } = JSON.parse(readFileSync(join(sqlite, 'package.json'), 'utf8'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}`;
  mkdirSync(folder, { recursive: true });
  await execa`tar -czf ${join(folder, `${name}.tar.gz`)} -C ${sqlite} build/Release/better_sqlite3.node`;

  const ofThisRun = /^(TOCSIN_|VITEST|NODE_ENV$|INIT_CWD$|npm_(?!config_)|npm_config_(\w+_)?prefix$)/;
  const path = process.env.PATH.split(delimiter).filter((each) => !each.includes('node_modules'));
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([key]) => !ofThisRun.test(key))),
    PATH: path.join(delimiter),
    npm_config_better_sqlite3_local_prebuilds: folder,
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
  };
}
