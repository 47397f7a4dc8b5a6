import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { executable } from '../support/executable.ts';
import { shared } from '../support/shared.ts';
import { startTocsin } from '../support/tocsin.ts';

test("the backtest scores at least 70 on NAB's ten series, with at most 30 false alerts", {
  timeout: 180_000,
}, async () => {
  const data = [shared('data/nab'), shared('data/nab/windows.json')];
  const command = [process.execPath, executable, 'backtest', 'series', '{}', '--json'];
  const { stdout } = await execa(process.execPath, [shared('tools/nab-score.mjs'), ...data, '--', ...command]);
  const { score, falseAlerts } = JSON.parse(stdout);
  expect(score).toBeGreaterThanOrEqual(70);
  expect(falseAlerts).toBeLessThanOrEqual(30);
});

test("the example team's tracestax integration applies, and its routes see a finding's labels", async () => {
  const team = parse(readFileSync(shared('examples/team.yaml'), 'utf8'));
  const integrations = team.integrations.filter(({ type }) => type === 'tracestax');
  const t = await startTocsin({ integrations, chains: team.chains.map(({ name }) => ({ name, steps: [] })) });
  const worker = { key: 'mailer:1', queues: ['email', 'reports'] };
  await t.post('/v1/heartbeat', { worker }, { authorization: 'Bearer ts_live_example' });
  await t.advance('2m');
  expect(await t.groups()).toMatchObject([{ chain: 'critical', labels: { queue: 'email' } }]);
});
