import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type Conf from 'conf';
import { Refusal } from '../contract/errors.ts';
import type { Target } from './client.ts';

interface Login {
  urls: string[];
  token: string;
}

const loginFile = (home: string): string => join(home, 'login.json');

// conf takes longer to load than a quick command takes to run, so only those who have logged in pay for it.
async function savedLogin(home: string): Promise<Conf<Login>> {
  const { default: Store } = await import('conf');
  return new Store<Login>({ cwd: home, configName: 'login', configFileMode: 0o600 });
}

export async function saveLogin(home: string, login: Login): Promise<void> {
  mkdirSync(home, { recursive: true, mode: 0o700 });
  (await savedLogin(home)).set(login);
}

/** True when there was one. */
export function forgetLogin(home: string): boolean {
  const had = existsSync(loginFile(home));
  rmSync(loginFile(home), { force: true });
  return had;
}

/** One address, or several with commas between them. */
export function parseUrls(text: string): string[] {
  const urls = text.split(/[\s,]+/).filter(Boolean);
  if (urls.length > 0 && urls.every((url) => /^https?:\/\//i.test(url) && URL.canParse(url))) return urls;
  throw new Refusal('invalid', `"${text}" is not a daemon's address; write it like http://127.0.0.1:8627.`);
}

/** The environment wins over a saved login, and that over this home's own daemon. */
export async function findTarget(home: string): Promise<Target> {
  const { TOCSIN_URL, TOCSIN_TOKEN, TOCSIN_USER } = process.env;
  if (TOCSIN_URL) return { urls: parseUrls(TOCSIN_URL), token: TOCSIN_TOKEN };
  if (!existsSync(loginFile(home))) return { home, user: TOCSIN_USER };
  const login = await savedLogin(home);
  return { urls: login.get('urls'), token: TOCSIN_TOKEN || login.get('token') };
}
