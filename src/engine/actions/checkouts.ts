import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { MINUTE, SECOND } from '../../contract/duration.ts';
import { messageOf } from '../../contract/errors.ts';
import { digest } from '../ids.ts';
import type { Engine } from '../kernel.ts';
import { findProgram, runProcess } from '../process-run.ts';
import { homeOf, withoutCredentials } from './allowed.ts';
import type { GitSource } from './definitions.ts';

const GIT_TIMEOUT = 2 * MINUTE;
const COMMIT = /^[0-9a-f]{40,64}$/;

export const pollInterval = (source: GitSource): number => (source.poll_interval_sec || 300) * SECOND;

const known = new WeakMap<Engine, Map<string, Checkout>>();

/** One daemon's copy of a branch. Each commit has its own folder, so a fetch never changes a script that is running. */
export class Checkout {
  commit: string | null = null;
  trouble: string | null = null;
  private triedAt = Number.NEGATIVE_INFINITY;
  private fetching: Promise<void> | undefined;
  private readonly inUse: string[] = [];

  private constructor(private readonly folder: string) {}

  static of(engine: Engine, { url, branch }: GitSource): Checkout {
    const folder = join(homeOf(engine), 'checkouts', digest(`${withoutCredentials(url)} ${branch}`).slice(0, 16));
    const all = known.get(engine) ?? new Map<string, Checkout>();
    const checkout = all.get(folder) ?? new Checkout(folder);
    known.set(engine, all.set(folder, checkout));
    return checkout;
  }

  /** Fetches, if the poll interval has passed. A failure is kept in `trouble`, and the last good commit stays. */
  async refresh(source: GitSource, now: number, signal: AbortSignal): Promise<void> {
    if (!this.fetching && (!this.commit || Math.abs(now - this.triedAt) >= pollInterval(source))) {
      this.triedAt = now;
      this.fetching = this.fetch(source, signal)
        .then(() => null, messageOf)
        .then((trouble) => {
          [this.trouble, this.fetching] = [trouble, undefined];
        });
    } else if (this.commit && this.trouble) {
      // A repository that is down must not hold up each run for as long as a fetch takes to fail.
      return;
    }
    await this.fetching;
  }

  async use<Result>(work: (folder: string, commit: string) => Promise<Result>): Promise<Result> {
    const { commit } = this;
    if (!commit) throw new Error(`its repository has never been fetched: ${this.trouble}`);
    this.inUse.push(commit);
    try {
      return await work(join(this.folder, commit), commit);
    } finally {
      this.inUse.splice(this.inUse.indexOf(commit), 1);
    }
  }

  private async fetch(source: GitSource, signal: AbortSignal): Promise<void> {
    const { folder } = this;
    const [marker, staging] = [join(folder, 'current'), join(folder, 'staging')];
    const last = await readFile(marker, 'utf8').catch(() => '');
    if (COMMIT.test(last) && existsSync(join(folder, last))) this.commit ??= last;
    await mkdir(folder, { recursive: true, mode: 0o700 });
    const env = await this.environment(source);
    const git = async (...args: string[]): Promise<string> => {
      const said = { stdout: '', stderr: '' };
      const onOutput = (stream: keyof typeof said, text: string): void => {
        said[stream] = (said[stream] + text).slice(0, 4000);
      };
      const launch = { program: findProgram('git'), args, cwd: folder, env, timeout: GIT_TIMEOUT, signal, onOutput };
      const { error } = await runProcess(launch);
      const reason = said.stderr
        .trim()
        .split('\n')[0]
        ?.replace(/(:\/\/)[^/\s]*@/g, '$1');
      if (error) throw new Error(`git: ${reason || error}`);
      return said.stdout.trim();
    };
    // Only this object runs git here, so a lock is what a crash left.
    for (const lock of ['shallow.lock', 'index.lock']) await rm(join(folder, 'git', lock), { force: true });
    await git('init', '--quiet', '--bare');
    await git('fetch', '--quiet', '--depth=1', '--no-tags', 'origin', source.branch);
    const commit = await git('rev-parse', 'FETCH_HEAD^{commit}');
    if (!existsSync(join(folder, commit))) {
      await rm(staging, { recursive: true, force: true });
      await mkdir(staging);
      await git(`--work-tree=${staging}`, 'checkout', '--quiet', '--force', commit, '--', '.');
      await rename(staging, join(folder, commit));
    }
    await writeFile(marker, commit);
    this.commit = commit;
    for (const old of await readdir(folder)) {
      if (COMMIT.test(old) && old !== commit && !this.inUse.includes(old))
        await rm(join(folder, old), { recursive: true });
    }
  }

  /** The address and the passphrase go by environment, since anyone can read a process's arguments. */
  private async environment({ url, private_key_path: key, passphrase }: GitSource): Promise<NodeJS.ProcessEnv> {
    const askpass = join(this.folder, 'askpass');
    if (passphrase) await writeFile(askpass, '#!/bin/sh\nprintf "%s\\n" "$TOCSIN_PASSPHRASE"\n', { mode: 0o700 });
    const ssh = [
      'ssh -o StrictHostKeyChecking=accept-new -o PreferredAuthentications=publickey',
      key && '-o IdentitiesOnly=yes -i "$TOCSIN_KEY"',
      !passphrase && '-o BatchMode=yes',
    ];
    return {
      GIT_DIR: join(this.folder, 'git'),
      GIT_CONFIG_COUNT: '1',
      GIT_CONFIG_KEY_0: 'remote.origin.url',
      GIT_CONFIG_VALUE_0: url,
      GIT_ALLOW_PROTOCOL: 'https:http:ssh:git:file',
      GIT_TERMINAL_PROMPT: '0',
      GIT_SSH_COMMAND: ssh.filter(Boolean).join(' '),
      SSH_AUTH_SOCK: process.env.SSH_AUTH_SOCK,
      TOCSIN_KEY: key,
      ...(passphrase && { SSH_ASKPASS: askpass, SSH_ASKPASS_REQUIRE: 'force', TOCSIN_PASSPHRASE: passphrase }),
    };
  }
}
