import type { z } from 'zod';
import { Refusal } from '../../contract/errors.ts';
import type { pagingTests } from '../../contract/insight/tests.ts';
import type { YamlFile } from '../yaml-file.ts';
import type { FileKind } from './kind.ts';

const TEMPLATE = `# Run this with \`tocsin test FILE\`.
config: team.yaml # beside this file; \`tocsin template config\` gives one that passes
tests:
  - name: whoever is on call is paged first, and everyone after ten minutes
    at: 2026-01-06T03:00:00Z
    integration: alertmanager
    payload:
      status: firing
      groupKey: disk
      alerts:
        - { status: firing, labels: { alertname: DiskFull, severity: critical } }
    expect:
      - { user: ada, by: 10m }
      - { user: ben, not_before: 10m, by: 10m }
`;

const schema = async (): Promise<typeof pagingTests> => (await import('../../contract/insight/tests.ts')).pagingTests;

export async function testsIn(file: YamlFile): Promise<z.output<typeof pagingTests>> {
  const { parseWithProblems } = await import('../../contract/problems.ts');
  const { value, problems } = parseWithProblems(await schema(), file.fields());
  if (problems) throw new Refusal('invalid', 'This is not a valid file of tests.', problems);
  return value;
}

export const testsKind: FileKind = {
  name: 'tests',
  recognises: (fields) => 'tests' in fields && 'config' in fields,
  check: (file) => testsIn(file).then(() => []),
  schema,
  template: async () => TEMPLATE,
  async apply(file) {
    throw new Refusal('invalid', `${file.name} holds paging tests; run it with \`tocsin test\`.`);
  },
};
