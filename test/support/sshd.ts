import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { freePort } from './ports.ts';
import { scratchFolder } from './scratch.ts';

const quoted = (word) => `'${word.replaceAll("'", `'\\''`)}'`;

/** Debian's sshd on loopback, which lets this user in with a key made for the test. */
export async function startSshd() {
  const folder = scratchFolder();
  const [file, port] = [(name) => join(folder, name), await freePort()];
  for (const key of ['host', 'user']) execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', file(key)]);
  const settings = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${file('host')}`,
    `AuthorizedKeysFile ${file('user.pub')}`,
    'PasswordAuthentication no',
    'PidFile none',
    'StrictModes no',
  ];
  writeFileSync(file('sshd_config'), settings.join('\n'));
  // As root, sshd wants the empty folder that its service would have made.
  if (process.getuid() === 0 && !existsSync('/run/sshd')) mkdirSync('/run/sshd', { mode: 0o755 });
  const sshd = spawn('/usr/sbin/sshd', ['-D', '-e', '-f', file('sshd_config')]);
  onTestFinished(() => void sshd.kill());
  let log = '';
  sshd.stderr.on('data', (chunk) => {
    log += chunk;
  });
  await vi.waitFor(() => expect(log).toContain('Server listening'), 20_000);
  const read = (name) => readFileSync(file(name), 'utf8');
  writeFileSync(file('known_hosts'), `[127.0.0.1]:${port} ${read('host.pub')}`);
  const options = [
    `UserKnownHostsFile=${file('known_hosts')}`,
    'BatchMode=yes',
    'IdentitiesOnly=yes',
    'IdentityAgent=none',
  ];
  const login = ['-i', file('user'), '-p', String(port), ...options.flatMap((each) => ['-o', each]), '127.0.0.1'];
  const client = (terminal) => ['ssh', '-F', 'none', terminal, ...login];
  return {
    port,
    username: userInfo().username,
    folder,
    /** `host.pub`, `user`, `known_hosts`, or what a command left in the folder. */
    read,
    /** The words that begin an interactive login with OpenSSH's client. */
    ssh: client('-t'),
    /** The words that run a command there, on a terminal of 100x30. */
    onTerminal(words) {
      const line = words.map(quoted).join(' ');
      if (process.getuid() === 0) return [...client('-t'), line];
      // Without root, sshd cannot give a terminal to the tty group where /dev/pts does not, as in some containers.
      const there = `script -qec ${quoted(`stty cols 100 rows 30; ${line}`)} /dev/null`;
      return ['sh', '-c', 'stty raw -echo; exec "$@"', 'sh', ...client('-T'), there];
    },
  };
}
