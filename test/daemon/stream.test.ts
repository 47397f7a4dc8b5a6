import { expect, onTestFinished, test } from 'vitest';
import { Client } from '../../src/client/client.ts';
import { follow } from '../../src/client/stream.ts';
import { scripts, startTocsin } from '../support/tocsin.ts';

const soon = { timeout: 20_000, interval: 10 };

function watch(client, after = undefined) {
  const seen = { frames: [], downs: [] };
  seen.stop = follow(client, {
    after,
    onFrame: (frame) => seen.frames.push(frame),
    onDown: (why) => seen.downs.push(why.code),
  });
  onTestFinished(seen.stop);
  return seen;
}

test('a stream resumes across a restart, missing no event and repeating none', async () => {
  const t = await startTocsin();
  const seen = watch(t.client, 0);
  await t.fire('before');
  await expect.poll(() => seen.frames.at(-1)?.counts.firing, soon).toBe(1);
  await t.restart('1m');
  await t.fire('after');
  await expect.poll(() => seen.frames.at(-1).counts.firing, soon).toBe(2);
  const ids = seen.frames.flatMap((frame) => frame.events.map((event) => event.id));
  expect(ids).toEqual(Array.from({ length: t.engine.store.counters.event }, (_, index) => index + 1));
  expect(seen.frames.at(-1).groups).toMatchObject([{ title: 'after' }]);
  expect(seen.downs).toContain('unreachable');
});

test('a cursor from another store is told to start over', async () => {
  const t = await startTocsin();
  const seen = watch(t.client, 9999);
  await expect
    .poll(() => seen.frames[0], soon)
    .toMatchObject({ reset: true, last_event: t.engine.store.counters.event });
});

test.each([
  ['its token is revoked', (t, id) => t.call('tokens.revoke', { id }), 'unauthorized'],
  ['its person is disabled', (t) => t.call('users.disable', { name: 'ada' }), 'forbidden'],
])('an open stream ends when %s, and shows nothing more', async (_, cut, code) => {
  const t = await startTocsin({ users: [{ name: 'ada' }], integrations: [scripts] });
  const { id, token } = await t.call('tokens.create', { user: 'ada' });
  const seen = watch(new Client({ urls: [t.url], token }));
  await expect.poll(() => seen.frames.length, soon).toBe(1);
  await cut(t, id);
  await t.fire('unseen');
  await expect.poll(() => seen.downs, soon).toContain(code);
  expect(seen.frames.flatMap((frame) => frame.groups)).toEqual([]);
});

test('someone is at a console while it is attached and was used lately', async () => {
  const t = await startTocsin();
  const present = async () => (await t.call('session.whoami')).at_console;
  const seen = watch(t.client);
  await expect.poll(() => seen.frames.length, soon).toBe(1);
  expect(await present()).toBe(false);
  await t.call('session.active');
  expect(await present()).toBe(true);
  await t.advance('11m');
  expect(await present()).toBe(false);
  await t.call('session.active');
  seen.stop();
  await expect.poll(present, soon).toBe(false);
});
