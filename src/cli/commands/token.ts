import { defineCommand } from '../command.ts';
import { ago, table } from '../text/table.ts';

const create = defineCommand<{ user?: string; label?: string }>({
  usage: 'token create',
  summary: "Make a token with its user's role; it is shown once",
  flags: [
    { flags: '--user <name>', help: 'whose it is; yours unless given' },
    { flags: '--label <text>', help: 'what it is for' },
  ],
  async run({ flags: { user, label }, client, show, remark }) {
    const made = await (await client()).call('tokens.create', { user, label });
    show(made, () => made.token);
    remark(`This token (id ${made.id}) acts as ${made.user}. It is not shown again.`);
  },
});

const list = defineCommand({
  usage: 'token list',
  summary: 'List tokens',
  isDefault: true,
  async run({ client, show }) {
    const tokens = await (await client()).call('tokens.list', {});
    show(tokens, () =>
      table(
        tokens,
        {
          ID: (token) => token.id,
          USER: (token) => token.user,
          MADE: (token) => ago(token.created_at),
          LABEL: (token) => token.label,
        },
        'No tokens.',
      ),
    );
  },
});

const revoke = defineCommand({
  usage: 'token revoke <id>',
  summary: 'Revoke a token at once, on open streams too',
  async run({ args: [id = ''], client, show }) {
    const revoked = await (await client()).call('tokens.revoke', { id });
    show(revoked, () => `Revoked ${revoked.user}'s token ${revoked.id}.`);
  },
});

export const commands = [create, list, revoke];
