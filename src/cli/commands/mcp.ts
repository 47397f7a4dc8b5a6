import manifest from '../../../package.json' with { type: 'json' };
import { defineCommand } from '../command.ts';

const mcp = defineCommand<{ write?: boolean }>({
  usage: 'mcp',
  summary: 'Serve tools to an assistant over stdio, under your role',
  flags: [{ flags: '--write', help: 'also offer the tools that change something' }],
  async run({ flags: { write = false }, client }) {
    await (await import('../../mcp/server.ts')).serveMcp(await client(), { version: manifest.version, write });
  },
});

export const commands = [mcp];
