import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createProgram, loadCommands } from '../../src/cli/program.ts';
import { scratchFolder } from '../support/scratch.ts';
import { scripts, startTocsin } from '../support/tocsin.ts';
import { blocks, shellLines, tocsinCalls } from './pages.ts';

const yamlOf = (page, holding) => blocks('yaml').find(([name, text]) => name === page && text.includes(holding))[1];

/** What the examples take for granted. */
async function start() {
  const rotate = ['owner', 'ada', 'ben', 'cho'];
  const config = {
    users: rotate.slice(1).map((name) => ({ name })),
    schedules: [{ name: 'primary', layers: [{ rotate, every: '1d', start: '2020-01-06T09:00' }] }],
    chains: [{ name: 'critical', steps: [] }],
    integrations: [scripts, { name: 'prometheus', type: 'prometheus' }],
  };
  const t = await startTocsin(config);
  // Commands work out "sat 22:00" by their own clock.
  vi.setSystemTime(t.clock.now());
  const folder = scratchFolder();
  for (const name of ['TOCSIN_URL', 'TOCSIN_USER', 'OPS_HOOK_URL']) vi.stubEnv(name, undefined);
  const printed = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  onTestFinished(() => {
    printed.mockRestore();
    vi.unstubAllEnvs();
    vi.useRealTimers();
    process.exitCode = undefined;
  });

  const save = (name, text) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  /** In this process, which is much quicker than the executable. Gives the JSON that it prints. */
  async function run(...args) {
    printed.mockClear();
    const program = createProgram(await loadCommands(args.slice(0, 1)));
    await program.parseAsync([...args, '--home', t.home, '--json'], { from: 'user' });
    expect(process.exitCode, args.join(' ')).toBe(0);
    return JSON.parse(printed.mock.calls.map(([text]) => text).join(''));
  }
  return { t, run, save };
}

/** For each page, the real values of the words in its examples that stand for a reader's own. */
const PAGES = {
  'docs/config.md': async ({ run, save }) => ({
    'team.yaml': save('team.yaml', yamlOf('docs/config.md', 'integrations:')),
    ID: (await run('token', 'create')).id,
    NAME: 'alertmanager',
  }),
  'docs/silences.md': async ({ run }) => ({ '965e6f4d': (await run('silences', 'add', 'a=b', '--for', '1h')).id }),
  'docs/schedules.md': async ({ t }) => {
    const [from, to] = [20, 30].map((days) => new Date(t.clock.now() + days * 86_400_000).toISOString());
    return { 4: String((await t.call('swaps.request', { schedule: 'primary', from, to }, 'ben')).id) };
  },
  'docs/schedules-calendars.md': async () => ({}),
  'docs/expressions.md': async () => ({}),
  'docs/firehydrant.md': async ({ run, save }) => {
    await run('apply', '-f', save('signals.yaml', yamlOf('docs/firehydrant.md', 'transposers:')));
    return {};
  },
};

test.each(Object.keys(PAGES))('the commands in %s work, in their order', async (page) => {
  const started = await start();
  const values = await PAGES[page](started);
  const lines = shellLines.flatMap(([name, line]) => (name === page ? line : []));
  expect(lines).not.toEqual([]);
  for (const line of lines) {
    const piped = /^echo '(.*)' \|/.exec(line)?.[1];
    const real = { ...values, ...(piped && { '-': started.save('piped', piped) }) };
    for (const args of tocsinCalls(line)) await started.run(...args.map((word) => real[word] ?? word));
  }
});
