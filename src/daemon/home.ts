import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, Refusal } from '../contract/errors.ts';
import { homeFiles } from '../contract/paths.ts';
import { connect } from '../store/sqlite.ts';

export class HomeTaken extends Refusal {
  constructor(home: string) {
    super('conflict', `A daemon is already running in ${home}; see \`tocsin daemon status\`.`);
  }
}

function makeHome(home: string): void {
  try {
    mkdirSync(home, { recursive: true, mode: 0o700 });
    chmodSync(home, 0o700);
  } catch (error) {
    throw new Refusal('failed', `Cannot use ${home} as a home (${messageOf(error)}); choose another with --home.`);
  }
}

/**
 * Makes this the home's only daemon, and gives the way to let go. The lock is SQLite's lock on an empty file:
 * the kernel drops it however the process ends, so it is never stale.
 */
export function claimHome(home: string): () => void {
  makeHome(home);
  // Two that start together can each block the other for a moment, so wait briefly before giving up.
  const lock = connect(join(home, homeFiles.lock), { timeout: 200 });
  try {
    lock.pragma('journal_mode = MEMORY');
    lock.exec('begin exclusive');
  } catch (error) {
    lock.close();
    if ((error as { code?: string }).code !== 'SQLITE_BUSY') throw error;
    throw new HomeTaken(home);
  }
  const clear = (): void => {
    for (const file of [homeFiles.socket, homeFiles.pid]) rmSync(join(home, file), { force: true });
  };
  clear();
  writeFileSync(join(home, homeFiles.pid), `${process.pid}\n`);
  return () => {
    clear();
    lock.close();
  };
}
