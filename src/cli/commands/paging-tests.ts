import { dirname, isAbsolute, join } from 'node:path';
import { Refusal } from '../../contract/errors.ts';
import type { TestResult } from '../../contract/insight/tests.ts';
import { resultText } from '../../contract/insight/text.ts';
import { engineParts } from '../../daemon/parts.ts';
import { runPagingTest, type SetUp } from '../../engine/insight/replay/paging-test.ts';
import { readCalendar } from '../../engine/schedules/ical/read.ts';
import { defineCommand } from '../command.ts';
import { testsIn } from '../file-kinds/paging-tests.ts';
import { readText } from '../files.ts';
import { YamlFile } from '../yaml-file.ts';

async function runFile(path: string): Promise<TestResult[]> {
  const file = await YamlFile.read(path);
  const suite = await file.locating(() => testsIn(file));
  const beside = (name: string): string => (isAbsolute(name) ? name : join(dirname(path), name));
  const configs: YamlFile[] = [];
  for (const name of [suite.config].flat()) configs.push((await YamlFile.read(beside(name))).expand(process.env));
  const setUp: SetUp = {
    calendars: {},
    async configure(apply) {
      for (const config of configs) await config.locating(() => apply(config.fields()));
    },
  };
  const blaming = (where: (string | number)[], error: unknown): unknown =>
    error instanceof Error && !(error instanceof Refusal && error.problems.length > 0)
      ? new Refusal('invalid', file.describe({ path: where, message: error.message }))
      : error;
  for (const [schedule, name] of Object.entries(suite.calendars)) {
    try {
      const text = await readText(beside(name));
      readCalendar(text, undefined);
      setUp.calendars[schedule] = text;
    } catch (error) {
      throw blaming(['calendars', schedule], error);
    }
  }
  const results: TestResult[] = [];
  for (const [index, test] of suite.tests.entries()) {
    const running = runPagingTest(engineParts(''), setUp, test);
    results.push(await running.catch((error: unknown) => Promise.reject(blaming(['tests', index], error))));
  }
  return results;
}

const test = defineCommand({
  usage: 'test <files...>',
  summary: 'Run unit tests of paging config, with no daemon; exits 1 if one fails',
  async run({ args, show }) {
    const tests: (TestResult & { file: string })[] = [];
    for (const file of args) tests.push(...(await runFile(file)).map((result) => ({ file, ...result })));
    const failed = tests.filter(({ passed }) => !passed).length;
    const passed = tests.length - failed;
    show({ passed, failed, tests }, () => `${tests.map(resultText).join('\n')}\n\n${passed} passed, ${failed} failed.`);
    return failed > 0 ? 1 : 0;
  },
});

export const commands = [test];
