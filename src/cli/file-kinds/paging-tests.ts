import type { z } from 'zod';
import { Refusal } from '../../contract/errors.ts';
import type { pagingTests } from '../../contract/insight-tests.ts';
import type { YamlFile } from '../yaml-file.ts';
import type { FileKind } from './kind.ts';

const schema = async (): Promise<typeof pagingTests> => (await import('../../contract/insight-tests.ts')).pagingTests;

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
  async apply(file) {
    throw new Refusal('invalid', `${file.name} holds paging tests; run it with \`tocsin test\`.`);
  },
};
