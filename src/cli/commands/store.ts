import { createReadStream, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { messageOf, Refusal } from '../../contract/errors.ts';
import { counted } from '../../contract/text.ts';
import { claimHome, HomeTaken } from '../../daemon/home.ts';
import { copyStore } from '../../store/copy.ts';
import { isPostgres, storeLocation, withoutPassword } from '../../store/open.ts';
import { type Context, defineCommand } from '../command.ts';

interface Flags {
  database?: string;
}

const flags = [{ flags: '--database <url>', help: "the store (default: TOCSIN_DATABASE, else the home's own file)" }];
const SQLITE_HEADER = 'SQLite format 3';
const COMPANIONS = ['', '-wal', '-shm'];

function locationOf({ home, flags: { database } }: Context<Flags>): string {
  return storeLocation(home, database ?? process.env.TOCSIN_DATABASE);
}

/** A file appears under its name only once it is whole. It holds secrets, so only its owner may read it. */
async function copyToFile(from: string, file: string, beforeNaming = (): void => {}): Promise<number> {
  const partial = `${file}.${process.pid}.partial`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(partial, '', { mode: 0o600, flag: 'wx' });
  } catch (error) {
    throw new Refusal('invalid', `Cannot write ${file}: ${messageOf(error)}.`);
  }
  try {
    const rows = await copyStore(from, partial);
    beforeNaming();
    renameSync(partial, file);
    return rows;
  } finally {
    for (const suffix of COMPANIONS) rmSync(partial + suffix, { force: true });
  }
}

/** A file that cannot be read passes, since opening it as a store says why. */
async function mayBeSqlite(file: string): Promise<boolean> {
  const head = await text(createReadStream(file, { end: SQLITE_HEADER.length - 1 })).catch(() => SQLITE_HEADER);
  return head === SQLITE_HEADER;
}

async function withDaemonStopped<Result>(home: string, why: string, work: () => Promise<Result>): Promise<Result> {
  let release: () => void;
  try {
    release = claimHome(home);
  } catch (error) {
    throw error instanceof HomeTaken ? new Refusal('conflict', `Run \`tocsin daemon stop\` first: ${why}.`) : error;
  }
  return work().finally(release);
}

const backup = defineCommand<Flags>({
  usage: 'backup <file>',
  summary: 'Copy the whole store to a file, while daemons go on running',
  flags,
  async run(context) {
    const file = resolve(context.args[0] ?? '');
    if (existsSync(file)) throw new Refusal('invalid', `${file} exists; choose a new name.`);
    const store = locationOf(context);
    if (!isPostgres(store) && !existsSync(store)) {
      const next = "run this on the daemon's host as its user, or name the store with --home or --database";
      throw new Refusal('invalid', `There is no store at ${store}; ${next}.`);
    }
    const rows = await copyToFile(store, file);
    context.show({ file, rows }, () => `Backed up ${counted(rows, 'record')} to ${file}. It holds keys and secrets.`);
  },
});

const restore = defineCommand<Flags>({
  usage: 'restore <file>',
  summary: "Put a backup in the home's place, or into an empty PostgreSQL database",
  flags,
  async run(context) {
    const [file, store] = [resolve(context.args[0] ?? ''), locationOf(context)];
    const next = 'name one that `tocsin backup` wrote';
    if (!existsSync(file)) throw new Refusal('invalid', `There is no file ${file}; ${next}.`);
    if (!(await mayBeSqlite(file)))
      throw new Refusal('failed', `Cannot restore ${file}: file is not a database; ${next}.`);
    const kept = !isPostgres(store) && existsSync(store) ? `${store}.before-restore-${Date.now()}` : null;
    const setAside = (): void => {
      for (const suffix of COMPANIONS)
        if (kept && existsSync(store + suffix)) renameSync(store + suffix, kept + suffix);
    };
    const rows = isPostgres(store)
      ? await copyStore(file, store)
      : await withDaemonStopped(context.home, 'it has the store open', () => copyToFile(file, store, setAside));
    context.show(
      { rows, kept },
      () => `Restored ${counted(rows, 'record')}.${kept ? ` The store it replaces is kept as ${kept}.` : ''}`,
    );
  },
});

const copy = defineCommand<Flags & { to?: string }>({
  usage: 'store copy [url]',
  summary: 'Copy the whole store into an empty PostgreSQL database, or a new SQLite file',
  flags: [...flags, { flags: '--to <url>', help: 'the same as the argument' }],
  async run(context) {
    const given = context.args[0] ?? context.flags.to;
    if (!given) throw new Refusal('invalid', 'Say where to: `tocsin store copy postgres://HOST/DATABASE`.');
    const [from, to] = [locationOf(context), storeLocation(context.home, given)];
    const rows = await withDaemonStopped(context.home, 'alerts that it took during the copy would stay behind', () =>
      isPostgres(to) || existsSync(to) ? copyStore(from, to) : copyToFile(from, to),
    );
    context.show(
      { rows },
      () => `Copied ${counted(rows, 'record')}. Start daemons with --database ${withoutPassword(to)}`,
    );
  },
});

const path = defineCommand<Flags>({
  usage: 'store path',
  summary: 'Print where the store is',
  flags,
  async run(context) {
    const store = withoutPassword(locationOf(context));
    context.show({ home: context.home, path: store }, () => store);
  },
});

export const commands = [backup, restore, copy, path];
