import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tocsin-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function scratchFile(name, content) {
  const file = join(scratchFolder(), name);
  writeFileSync(file, content);
  return file;
}

/** Where to keep a store: PostgreSQL when the `postgres` project is running, else a SQLite file. */
export async function scratchStore(folder = scratchFolder()) {
  const cluster = inject('postgres');
  return cluster ? (await import('./postgres.ts')).emptyStoreIn(cluster) : join(folder, 'tocsin.db');
}

const spare = [];

/** Like `scratchStore`, but on PostgreSQL an earlier test's tables are used again, since making them takes a second. */
export async function daemonStore(folder) {
  if (!inject('postgres')) return scratchStore(folder);
  const used = spare.pop();
  if (used) await (await import('./postgres.ts')).clearStore(used);
  const store = used ?? (await scratchStore(folder));
  onTestFinished(() => void spare.push(store));
  return store;
}
