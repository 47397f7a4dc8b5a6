import { Refusal } from '../../contract/errors.ts';
import type { YamlFile } from '../yaml-file.ts';
import type { FileKind } from './kind.ts';

async function secretIn(file: YamlFile): Promise<{ name: string; values: Record<string, string> }> {
  const { secretFile } = await import('../../contract/secrets.ts');
  const { parseWithProblems } = await import('../../contract/problems.ts');
  const { value, problems } = parseWithProblems(secretFile, file.expand(process.env).fields());
  if (!problems) return { name: value.metadata.name, values: value.spec.local.data };
  const discreet = problems.map(({ path, message }) => ({ path, message: message.replace(/, found [^;]*/, '') }));
  throw new Refusal('invalid', 'This is not a valid secret file.', discreet);
}

export const secretKind: FileKind = {
  name: 'secret',
  recognises: ({ kind }) => kind === 'Secret',
  check: (file) => secretIn(file).then(() => []),
  schema: async () => (await import('../../contract/secrets.ts')).secretFile,
  template: async () =>
    'kind: Secret\nmetadata: { name: deploy }\nspec:\n  local:\n    data:\n      token: ${DEPLOY_TOKEN:-change-me}\n',
  async apply(file, { flags, client, show }) {
    const { name, values } = await secretIn(file);
    const keys = Object.keys(values);
    if (!flags.dryRun) await (await client()).call('secrets.set', { name, values, replace: true });
    const verb = flags.dryRun ? 'Would store' : 'Stored';
    show({ dry_run: Boolean(flags.dryRun), name, keys }, () => `${verb} secret ${name}: ${keys.join(', ')}.`);
    return [];
  },
};
