import { expect, test, vi } from 'vitest';
import { hang } from '../../support/stand-in.ts';
import { scripts, standIn } from '../../support/tocsin.ts';
import { startActions } from './support.ts';

const until = (check) => vi.waitFor(check, { timeout: 20_000 });

async function tally(t, slug) {
  const counts = {};
  for (const { state } of await t.client.call('actions.runs', { slug, limit: 1000 }))
    counts[state] = (counts[state] ?? 0) + 1;
  return counts;
}

test('four automatic scripts run at once and the rest wait in order; a script that a person starts is not behind them', async () => {
  const t = await startActions();
  t.hangs = (pool) => pool.includes('automatic');
  // Each notes how many have begun and not ended, and ends when it is let go.
  const slow = t.script(
    'slow.sh',
    'touch "on-$REC_PARAM_N"; echo in; until [ -e "go-$REC_PARAM_N" ] || [ -e go ]; do sleep 0.05; done; ls | grep -c ^on-; rm "on-$REC_PARAM_N"',
  );
  await t.define({
    on: { 'alert.created': { script: slow, parameters: { n: '{{ number }}' } } },
    callable: { quick: { name: 'Quick', script: t.script('quick.sh', 'echo done') } },
  });
  for (let n = 1; n <= 7; n++) await t.fire(`alert ${n}`);
  await until(async () => expect(await tally(t, 'alert.created')).toEqual({ running: 4, queued: 3 }));
  expect(await t.run('quick')).toMatchObject({ state: 'completed', text: 'done\n' });

  await t.call('actions.cancel', { run: 5 });
  t.script('go-1', '');
  await until(async () => expect((await t.shown(6)).text).toBe('in\n'));
  expect([(await t.shown(5)).text, (await t.shown(7)).state]).toEqual(['', 'queued']);
  t.script('go', '');
  await until(async () => expect(await tally(t, 'alert.created')).toEqual({ completed: 6, cancelled: 1 }));
  for (const run of [1, 2, 3, 4, 6, 7]) expect((await t.shown(run)).text).toMatch(/^in\n[1-4]\n$/);
});

test('an HTTP action that hangs takes four requests and 1,000 runs, and holds up no other action and no alert', async () => {
  const t = await startActions();
  const silent = await standIn(() => hang);
  t.hangs = (pool) => pool.includes('alert.created');
  await t.define({
    on: { 'alert.created': { http: { url: silent.url }, timeout: 600 } },
    callable: { other: { name: 'Other', http: { url: t.peer.url } } },
  });
  const address = `${t.url}/integrations/v1/formatted_webhook/${scripts.key}/`;
  const post = (n) =>
    fetch(address, { method: 'POST', body: JSON.stringify({ alert_uid: `a${n}`, title: `alert ${n}` }) });
  for (let sent = 0; sent < 1000; sent += 100) {
    const answers = await Promise.all(Array.from({ length: 100 }, (_, at) => post(sent + at)));
    expect(answers.filter(({ ok }) => !ok)).toEqual([]);
  }
  await t.fire('one too many');
  expect(await t.timeline(1001)).toContain('action alert.created did not run: 1,000 of its runs are waiting');
  expect((await t.run('other')).state).toBe('completed');
  await until(() => expect(silent.requests).toHaveLength(4));
  expect(await tally(t, 'alert.created')).toEqual({ running: 4, queued: 996 });
});

test("an action's approval comes from another editor in its teams, and is not asked for when there is none", async () => {
  const t = await startActions({ teams: [{ name: 'db', members: ['ada', 'cho'] }] });
  await t.apply({ users: [{ name: 'cho', role: 'receiver' }] });
  const authorization = { allowed_teams: ['db'], requires_approval: true };
  await t.define({ callable: { fix: { name: 'Fix', http: { url: t.peer.url }, authorization } } });
  await expect(t.run('fix', {}, 'ada')).rejects.toThrow('another editor or admin in db, and there is none');
  for (const _ of [1, 2]) await t.run('fix', {}, 'cho');
  for (const user of ['ben', 'cho', 'owner'])
    await expect(t.call('actions.approve', { run: 1 }, user)).rejects.toMatchObject({ code: 'forbidden' });
  await t.call('actions.cancel', { run: 2 }, 'ada');
  await expect(t.call('actions.approve', { run: 2 }, 'ada')).rejects.toThrow('is cancelled');
  await t.restart('59m');
  await Promise.allSettled([1, 2].map(() => t.call('actions.approve', { run: 1 }, 'ada')));
  expect(await t.shown(1)).toMatchObject({ state: 'completed', approved_by: 'ada' });
  expect(t.peer.requests).toHaveLength(1);
});
