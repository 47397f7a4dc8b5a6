import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { Client } from '../../client/client.ts';
import { forgetLogin, parseUrls, saveLogin } from '../../client/logins.ts';
import { Refusal } from '../../contract/errors.ts';
import { defineCommand } from '../command.ts';
import { readText } from '../files.ts';

async function askForToken(): Promise<string> {
  if (!process.stdin.isTTY) return readText('-');
  process.stderr.write('Token (from `tocsin token create`): ');
  const unseen = new Writable({ write: (_, __, done) => done() });
  const prompt = createInterface({ input: process.stdin, output: unseen, terminal: true });
  try {
    return await prompt.question('');
  } finally {
    prompt.close();
    process.stderr.write('\n');
  }
}

const login = defineCommand<{ token?: string }>({
  usage: 'login <url...>',
  summary: 'Point every command at another daemon; give several addresses to fail over between them',
  flags: [{ flags: '--token <token>', help: 'else TOCSIN_TOKEN, else it is asked for' }],
  async run({ args, flags, home, show }) {
    const urls = parseUrls(args.join(','));
    const token = (flags.token || process.env.TOCSIN_TOKEN || (await askForToken())).trim();
    if (!/^[\x21-\x7e]+$/.test(token))
      throw new Refusal('invalid', 'Give a token; an admin makes one with `tocsin token create --user NAME`.');
    const me = await new Client({ urls, token }).call('session.whoami', {});
    await saveLogin(home, { urls, token });
    show(me, () => `Logged in to ${urls.join(', ')} as ${me.name} (${me.role}).`);
  },
});

const logout = defineCommand({
  usage: 'logout',
  summary: 'Forget the saved login, and use the local daemon again',
  async run({ home, show }) {
    const forgotten = forgetLogin(home);
    show({ logged_out: forgotten }, () =>
      forgotten ? 'Logged out. The token works until it is revoked.' : 'No login was saved.',
    );
  },
});

const whoami = defineCommand({
  usage: 'whoami',
  summary: 'Say who you are to the daemon, and which daemon it is',
  async run({ client, show }) {
    const me = await (await client()).call('session.whoami', {});
    show(me, () => `${me.name} (${me.role}) at ${me.daemon.url}`);
  },
});

export const commands = [login, logout, whoami];
