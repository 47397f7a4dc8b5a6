import { execa } from 'execa';
import { expect, test } from 'vitest';
import { blocks, shellLines } from '../docs/pages.ts';
import { scratchFile } from '../support/scratch.ts';
import { scripts, startTocsin } from '../support/tocsin.ts';

test.each(shellLines.filter(([, line]) => /^(curl|amtool) /.test(line)))('%s: %s', async (_, line) => {
  const t = await startTocsin({ integrations: [scripts, { name: 'prometheus', type: 'prometheus', key: 'its-key' }] });
  await t.fire('disk');
  const { token } = await t.call('tokens.create');
  const env = { TOKEN: token, TOCSIN_TOKEN: token, TOCSIN_URL: t.url, PROMETHEUS_KEY: 'its-key' };
  const here = line.replaceAll('127.0.0.1:8627', new URL(t.url).host).replace(/^curl /, 'curl --fail-with-body -sS ');
  expect(here).toMatch(new RegExp(`${new URL(t.url).host}|\\$TOCSIN_URL`));
  expect(await execa('sh', ['-c', here], { env, reject: false })).toMatchObject({ exitCode: 0, stderr: '' });
});

test("Prometheus takes the manual's prometheus.yml", async () => {
  const [, text] = blocks('yaml').find(([, block]) => block.startsWith('# prometheus.yml'));
  const file = scratchFile('prometheus.yml', text.replace(/\/etc\/\S+/, scratchFile('key', 'its-key')));
  expect((await execa`promtool check config ${file}`).stdout).toContain('SUCCESS');
});
