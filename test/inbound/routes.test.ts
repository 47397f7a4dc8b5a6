import { expect, test } from 'vitest';
import { startWith } from './support.ts';

test('a CEL route sees any sender as a signal, also after a restart', async () => {
  const cel = 'signal.level >= 2 && signal.summary.contains("Disk") && signal.tags.exists(tag, tag == "team:db")';
  const t = await startWith('alertmanager', { routes: [{ cel, chain: 'ben' }] });
  await t.restart();
  for (const [team, severity] of [
    ['db', 'page'],
    ['db', 'warning'],
    ['web', 'critical'],
  ]) {
    await t.send({ alerts: [{ labels: { alertname: 'DiskFull', team, severity } }] });
  }
  await t.expectPages('ben console #1', 'ada console #2', 'ada console #3');
});

test('a CEL mistake is refused at apply, or else passed over and shown on the group', async () => {
  const routes = ['signal.annotations.team == "db"', 'signal.summary'].map((cel) => ({ cel, chain: 'ben' }));
  const t = await startWith('webhook', { routes });
  const apply = (cel) => t.apply({ integrations: [{ name: 'x', type: 'webhook', routes: [{ cel }] }] });
  await expect(apply('singal.level > 1')).rejects.toThrow(/routes\[0\].cel: unknown variable "singal".*signal/);
  await expect(apply('signal.level >')).rejects.toThrow(/syntax error/);
  await t.send({});
  expect((await t.group(1)).template_error).toMatch(
    /route 1 failed: .*team.*; route 2 failed: it must give true or false/,
  );
  await t.expectPages('ada console #1');
});

test.each([
  [
    'route 1',
    { routes: [{ cel: 'payload.n.all(a, payload.n.all(b, payload.n.all(c, payload.text != "")))', chain: 'ben' }] },
  ],
  ['the title template', { templates: { title: '{% for a in payload.n %}{{ "x" * 9999999 if a }}{% endfor %}Own' } }],
])('%s is suspended when it keeps overrunning, but for small payloads, and comes back', async (what, settings) => {
  const t = await startWith('formatted_webhook', settings);
  const send = async (length) => {
    await t.send({ title: 'Plain', text: 'x'.repeat(length * 500 + 1), n: Array.from({ length }, (_, n) => n) });
    return (await t.groups()).at(-1);
  };
  for (let strike = 0; strike < 3; strike++) expect((await send(100)).template_error).not.toMatch(/suspended/);
  expect(await send(100)).toMatchObject({
    title: 'Plain',
    chain: 'ada',
    template_error: expect.stringMatching(/suspended/),
  });
  expect((await t.summary()).suspended).toEqual([{ what, until: '2026-01-05T10:05:00.000Z' }]);
  expect((await send(1)).template_error).toBeNull();

  await t.advance('5m');
  expect((await t.summary()).suspended).toEqual([]);
  expect((await send(100)).template_error).not.toMatch(/suspended/);
  expect((await send(100)).template_error).toMatch(/suspended/);
  expect(await t.pages()).toHaveLength(7);
});
