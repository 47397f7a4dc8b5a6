import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Client } from '../../client/client.ts';
import { allGroups } from '../../client/groups.ts';
import { homeFiles } from '../../contract/paths.ts';
import { defineCommand } from '../command.ts';
import { localDaemon, startLocalDaemon } from '../daemon/local.ts';

/** So that the first screen has an address that works and a page that rings. */
async function addStarter(client: Client): Promise<void> {
  const [me, integrations] = await Promise.all([
    client.call('session.whoami', {}),
    client.call('integrations.list', {}),
  ]);
  if (integrations.length > 0 || me.role !== 'admin') return;
  const config = {
    chains: [{ name: 'starter', steps: [{ notify: { users: [me.name] } }, { wait: '5m' }, { repeat: { times: 2 } }] }],
    integrations: [{ name: 'starter', type: 'formatted_webhook', chain: 'starter' }],
  };
  await client.call('config.apply', { config });
}

const open = defineCommand<{ view?: string; readOnly?: boolean }>({
  usage: 'console',
  summary: 'Open the console, starting a local daemon if none runs (the default)',
  flags: [
    { flags: '--view <name>', help: 'the view to open with' },
    { flags: '--read-only', help: 'watch, and change nothing' },
  ],
  async run({ flags: { view, readOnly = false }, home, json, show, ...context }) {
    const onScreen = process.stdout.isTTY && process.stdin.isTTY && process.env.TERM !== 'dumb' && !json;
    const screen = onScreen ? import('../../console/run.tsx') : undefined;
    const client = await context.client();
    const local = 'home' in client.target;
    const revive = async (): Promise<void> => {
      if (!(await localDaemon(home))) await startLocalDaemon(home, ['--any-port']);
    };
    const isNew = local && !existsSync(join(home, homeFiles.lastStart)) && !(await localDaemon(home));
    if (local) await revive();
    if (!screen) {
      // Or "no open alert groups" would be taken for news of the team's daemon.
      if (isNew) context.remark("This is a new daemon of your own. To join your team's, run `tocsin login URL`.");
      const [groups, { groupsTable }] = await Promise.all([allGroups(client, {}), import('../text/groups.ts')]);
      return show(groups, () => groupsTable(groups));
    }
    if (local && !readOnly) await addStarter(client);
    await (await screen).runConsole({ client, view, readOnly, folder: home, revive: local ? revive : undefined });
  },
});

export const commands = [open];
