import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { freePort } from './ports.ts';

const DEBIAN = '/usr/lib/postgresql';

/** A throwaway cluster on loopback. PostgreSQL will not run as root, so root runs it as `postgres`. */
export async function startCluster({ durable = false } = {}) {
  const bin = existsSync(DEBIAN) ? join(DEBIAN, readdirSync(DEBIAN).sort().at(-1), 'bin') : '';
  const folder = mkdtempSync(join(tmpdir(), 'tocsin-pg-'));
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
  const user = process.getuid() === 0 ? { uid: id('-u'), gid: id('-g') } : {};
  if (user.uid) chownSync(folder, user.uid, user.gid);
  const run = (program, ...args) => execFileSync(join(bin, program), args, { ...user, cwd: folder, stdio: 'pipe' });
  const port = await freePort();
  const settings = `-p ${port} -h 127.0.0.1 -k ${folder} -c fsync=${durable ? 'on' : 'off'}`;
  const control = (...args) => run('pg_ctl', '-D', 'data', '-l', 'log', '-o', settings, '-w', ...args);
  run('initdb', '-D', 'data', '-U', 'tocsin', '-A', 'trust', '-E', 'UTF8', '--no-sync');
  control('start');
  return {
    url: `postgres://tocsin@127.0.0.1:${port}/postgres`,
    control,
    stop() {
      control('stop', '-m', 'immediate');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** An empty store in a cluster. A schema, since making a database takes many times longer. */
export async function emptyStoreIn(clusterUrl) {
  const schema = `store_${crypto.randomUUID().replaceAll('-', '')}`;
  const client = new pg.Client(clusterUrl);
  await client.connect();
  await client.query(`create schema ${schema}`);
  await client.end();
  return `${clusterUrl}?options=${encodeURIComponent(`-c search_path=${schema}`)}`;
}

/** Leaves a store's tables in place, as they were just after migrating. */
export async function clearStore(url) {
  const client = new pg.Client(url);
  await client.connect();
  const { rows } = await client.query(
    "select tablename from pg_tables where schemaname = current_schema() and tablename not in ('head', 'migrations')",
  );
  await client.query(
    `${rows.map(({ tablename }) => `delete from "${tablename}";`).join('')} update head set counters = '{}'`,
  );
  await client.end();
}
