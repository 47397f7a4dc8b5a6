import { expect, test } from 'vitest';
import { tocsin } from '../support/executable.ts';
import { standIn } from '../support/tocsin.ts';
import { startWith } from './support.ts';

test('integrations test prints the effect of a sample, and fails when a route does', async () => {
  const routes = [{ cel: 'payload.payload.group == "db"', chain: 'ben' }];
  const t = await startWith('pagerduty', { routes }, { services: [{ name: 'shop', description: 'The till' }] });
  const payload = { summary: 'Disk full', source: 'db-1', severity: 'error', custom_details: { service: 'shop' } };
  const event = { routing_key: 'k', event_action: 'trigger', dedup_key: 'disk', payload: { ...payload, group: 'db' } };
  const run = (input) => tocsin(t.home, ['integrations', 'test', 'in', '-f', '-'], { input });
  const good = await run(`\ufeff${JSON.stringify(event)}\r\n`);
  expect(good.exitCode).toBe(0);
  expect(good.stdout).toMatch(/effect +opens a group\ntitle +Disk full\nroute +route 1 → ben\ngrouping disk/);
  expect(await run(JSON.stringify({ ...event, payload }))).toMatchObject({
    exitCode: 1,
    stdout: expect.stringMatching(/error +route 1 failed/),
  });
  expect(await run('{"a":')).toMatchObject({ exitCode: 2, stderr: expect.stringMatching(/not valid JSON/) });
  expect(await t.seen()).toEqual([]);

  await t.post('/v2/enqueue', event);
  await t.post('/v2/change/enqueue', { routing_key: 'k', payload: { summary: 'Deploy 7' } });
  expect((await tocsin(t.home, ['catalog'])).stdout).toMatch(/service +shop .*#1 +The till/);
  expect((await tocsin(t.home, ['groups', 'show', '1'])).stdout).toMatch(/^catalog service shop$/m);
  expect((await tocsin(t.home, ['changes'])).stdout).toMatch(/Deploy 7/);
  await t.expectPages('ben console #1');
});

test('validate checks a CEL route with no daemon', async () => {
  const t = await startWith('webhook');
  const input = 'integrations:\n  - name: a\n    type: webhook\n    routes:\n      - cel: signl.level > 1\n';
  const { exitCode, stderr } = await tocsin(t.home, ['validate', 'config', '-f', '-'], { input });
  expect([exitCode, stderr]).toEqual([2, expect.stringMatching(/:5.*unknown variable "signl"/)]);
});

test("a sample for Alertmanager's API fires or recovers by its times, and routes see what they would", async () => {
  const routes = [{ jinja: '{{ payload.commonLabels.team == "db" }}', chain: 'ben' }];
  const t = await startWith('prometheus', { routes });
  const sample = (endsAt) =>
    t.call('integrations.test', { name: 'in', payload: [{ labels: { alertname: 'DiskFull', team: 'db' }, endsAt }] });
  for (const endsAt of [undefined, '0001-01-01T00:00:00Z', '2030-01-01T00:00:00Z']) {
    expect(await sample(endsAt)).toMatchObject({ alerts: [{ status: 'firing' }], chain: 'ben', errors: [] });
  }
  expect(await sample('2020-01-01T00:00:00Z')).toMatchObject({ alerts: [{ status: 'resolved' }] });
});

test("commands show a webhook's answers, and wipe or delete a group", async () => {
  const peer = await standIn(() => ({ status: 422, text: 'no such \u001b[31mproject' }));
  const webhooks = [{ name: 'ticket', trigger: 'alert group created', url: `${peer.url}/new`, data: 'the body' }];
  const t = await startWith('formatted_webhook', {}, { webhooks });
  const run = (...words) => tocsin(t.home, words);
  for (const title of ['hunter2', 'other']) await t.send({ title });
  await t.expectPages('ada console #1', 'ada console #2');

  const { stdout } = await run('webhooks', 'responses', 'ticket');
  expect(stdout).toMatch(/#2 +422 +http\S+\/new +no such .*project\n.*#1 +422/);
  expect(stdout).not.toContain('\u001b');
  expect((await run('webhooks', 'responses', 'ticket', '--group', '1')).stdout).toMatch(
    /^[^\n]*#1.*\n[^#]*the body[^#]*$/,
  );

  expect((await run('groups', 'erase', '1')).stdout).toMatch(/^Wiped #1/);
  expect((await run('groups', 'erase', '2', '--delete')).stdout).toMatch(/^Deleted #2/);
  expect(await t.seen()).toEqual([expect.stringMatching(/^resolved warning Wiped by/)]);
  expect(await run('groups', 'erase', '2')).toMatchObject({ stderr: expect.stringMatching(/no alert group #2/) });
  await t.pages();
});
