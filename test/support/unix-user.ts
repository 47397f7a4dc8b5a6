import { execFileSync } from 'node:child_process';
import { chownSync, mkdirSync } from 'node:fs';
import { userInfo } from 'node:os';
import { dirname } from 'node:path';
import { execa } from 'execa';

/**
 * Someone with an empty home, and `bin` on their PATH. Under root they are the system's own `account`, so that nothing
 * is tried with more rights than a person has; otherwise they are whoever runs the tests.
 */
export function unixUser(account, { home, bin, env = {} }) {
  mkdirSync(home, { mode: 0o700 });
  const isRoot = process.getuid() === 0;
  const become = [];
  if (isRoot) {
    const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, account])));
    chownSync(home, uid, gid);
    become.push('setpriv', `--reuid=${uid}`, `--regid=${gid}`, '--clear-groups');
  }
  const PATH = [bin, dirname(process.execPath), '/usr/bin', '/bin'].join(':');
  const variables = Object.entries({
    HOME: home,
    PATH,
    TERM: 'tmux-256color',
    LANG: 'C.UTF-8',
    PS1: 'shell$ ',
    ...env,
  });
  const words = (line) => [...become, 'env', '-iC', home, ...variables.map((pair) => pair.join('=')), 'sh', '-c', line];
  return {
    name: isRoot ? account : userInfo().username,
    home,
    /** The words that open their shell, for a terminal. */
    shell: words('exec sh -i'),
    /** Gives what a shell line prints, and fails the test if it fails. */
    async run(line) {
      const [command, ...args] = words(line);
      return (await execa(command, args, { input: '' })).stdout;
    },
  };
}
