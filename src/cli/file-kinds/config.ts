import { describeApplied } from '../text/config-diff.ts';
import type { FileKind } from './kind.ts';

export const configFile: FileKind = {
  name: 'config',
  recognises: () => false,
  check: async (file) => (await import('./config-offline.ts')).checkConfig(file.expand(process.env).fields()),
  schema: async () => (await import('./config-offline.ts')).configSchema(),
  template: async () => (await import('../init/first-config.ts')).exampleConfig(),
  async apply(file, { flags, client, show }) {
    const input = { config: file.expand(process.env).fields(), dry_run: flags.dryRun, prune: flags.prune };
    const applied = await (await client()).call('config.apply', input);
    show(applied, () => describeApplied(applied));
    return applied.warnings;
  },
};
