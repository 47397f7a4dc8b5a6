import { z } from 'zod';
import { SECOND } from '../../../contract/duration.ts';
import { secretRef } from '../../../contract/secrets.ts';
import { isTemplate, text, whole, word } from '../fields.ts';
import { defineNode, emit, type Outcome } from '../kinds.ts';
import { hostKeyField, trustedKeys } from './host-keys.ts';
import { shellScript } from './shell-script.ts';
import { runOverSsh } from './ssh-command.ts';

const retry = z
  .object({
    enabled: z.boolean().default(true),
    retries: whole(0, 100).default(5),
    intervalSeconds: whole(1, 3600).default(15),
  })
  .optional();

const variable = z.string().regex(/^[A-Za-z_]\w*$/, "expected a variable's name");

const fields = z.object({
  host: word,
  port: whole(1, 65_535).default(22),
  username: word,
  hostKey: hostKeyField
    .optional()
    .describe('Its public key or fingerprint; else settings.ssh_known_hosts must have it'),
  authentication: z.discriminatedUnion('authMethod', [
    z.object({ authMethod: z.literal('ssh_key'), privateKey: secretRef, passphrase: secretRef.nullish() }),
    z.object({ authMethod: z.literal('password'), password: secretRef }),
  ]),
  commands: text.optional().describe('Run by bash -e, or sh -e. Each expression is one word'),
  command: text.optional().describe('The older name of commands'),
  commandSource: z.literal('inline', 'only inline commands are run; put the script in `commands`').optional(),
  workingDirectory: z.string().optional(),
  environment: z
    .array(z.object({ name: variable, value: text }))
    .max(100)
    .default([]),
  timeout: whole(1, 86_400).default(60).describe('Seconds'),
  connectionRetry: retry,
  executionRetry: retry.describe('Also lets a command that a crash cut off run again'),
});

interface Memo {
  script: string;
  connectionRetry: number;
  executionRetry: number;
}

export const ssh = defineNode({
  name: 'ssh',
  about: 'Runs commands on another host, whose key is checked first',
  fields,
  filling: { commands: 'late', command: 'late', authentication: 'fixed', hostKey: 'fixed', username: 'fixed' },
  channels: ['success', 'failed'],
  example: { type: 'ssh.command.executed', data: { stdout: 'active\n', stderr: '', exitCode: 0 } },
  alsoReads: (result) => ({ result }),
  check: ({ commands, command }) => (commands || command ? undefined : ['commands', 'is missing']),
  needs({ config }, settings) {
    if (isTemplate(settings.host) || trustedKeys(settings, config.settings.ssh_known_hosts).length > 0) return;
    const scan = `ssh-keyscan ${settings.port === 22 ? '' : `-p ${settings.port} `}${settings.host}`;
    throw new Error(
      `its host's key is not on record; check what \`${scan}\` prints, and add it to settings.ssh_known_hosts`,
    );
  },
  start({ settings, change, render }): Outcome<Memo> {
    const script = shellScript({
      render: (safe) => render(settings.commands ?? settings.command ?? '', safe),
      directory: settings.workingDirectory,
      environment: settings.environment,
    });
    return { reach: change.now, memo: { script, connectionRetry: 0, executionRetry: 0 } };
  },
  async reach({ settings, memo, secrets, view, signal, interrupted }): Promise<Outcome<Memo>> {
    const { host, port, username, authentication: auth } = settings;
    if (!memo || (interrupted && !settings.executionRetry?.enabled)) {
      throw new Error(
        `interrupted: the daemon stopped while this ran on ${host}. It may have worked, and was not run again`,
      );
    }
    const proof =
      auth.authMethod === 'password'
        ? { password: await secrets.read(auth.password) }
        : {
            privateKey: `${await secrets.read(auth.privateKey)}\n`,
            passphrase: auth.passphrase ? await secrets.read(auth.passphrase) : undefined,
          };
    const { stage, ...data } = await runOverSsh({
      login: { host, port, username, ...proof },
      trusted: trustedKeys(settings, view.config.settings.ssh_known_hosts),
      script: memo.script,
      timeout: settings.timeout * SECOND,
      signal,
      mask: (output) => secrets.mask(output),
    });
    if (data.exitCode === 0) return emit('success', 'ssh.command.executed', data, 'exit 0');
    const note = data.exitCode < 0 ? data.stderr.split('\n').at(-1) : `exit ${data.exitCode}`;
    const kind = stage === 'running' ? 'executionRetry' : 'connectionRetry';
    const again = settings[kind];
    if (stage !== 'refused' && again?.enabled && memo[kind] < again.retries) {
      const reach = view.engine.store.clock.now() + again.intervalSeconds * SECOND;
      return { reach, memo: { ...memo, [kind]: memo[kind] + 1 }, note: `${note}; trying again` };
    }
    return emit('failed', stage === 'running' ? 'ssh.command.executed' : 'ssh.connection.failed', data, note);
  },
});
