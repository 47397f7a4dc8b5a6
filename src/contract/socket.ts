import { existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { Refusal } from './errors.ts';
import { homeFiles } from './paths.ts';

const LONGEST_PATH = 100;

/** The path to bind or connect to. The kernel takes about 100 bytes, so a deep home is reached through a descriptor. */
export function socketPath(home: string): string {
  const path = join(home, homeFiles.socket);
  if (Buffer.byteLength(path) <= LONGEST_PATH || !existsSync(home)) return path;
  if (process.platform === 'linux') return `/proc/self/fd/${openSync(home, 'r')}/${homeFiles.socket}`;
  throw new Refusal('invalid', `${home} is too long a path for a Unix socket; choose a shorter --home.`);
}
