import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export const API = '/api/tocsin/v1';
export const DEFAULT_LISTEN = '127.0.0.1:8627';

/** Over the Unix socket, names the user to act as. */
export const USER_HEADER = 'x-tocsin-user';

/** `groups.list` is served at `/api/tocsin/v1/groups/list`. */
export function operationPath(name: string): string {
  return `${API}/${name.replaceAll('.', '/')}`;
}

export function homeFolder(flag?: string): string {
  const { TOCSIN_HOME, XDG_STATE_HOME } = process.env;
  return resolve(flag || TOCSIN_HOME || join(XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'tocsin'));
}

export const homeFiles = {
  store: 'tocsin.db',
  socket: 'tocsin.sock',
  lock: 'daemon.lock',
  pid: 'daemon.pid',
  log: 'daemon.log',
  lastStart: 'last-start.json',
} as const;
