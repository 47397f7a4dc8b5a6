import { expect, onTestFinished, test } from 'vitest';
import { spawnDaemon, tocsin } from '../support/executable.ts';
import { scratchFolder } from '../support/scratch.ts';

const validate = (input) => tocsin(scratchFolder(), ['validate', 'config', '-f', '-'], { input });

test('a file in a code page is read with a warning, and one in UTF-16 without', async () => {
  const text = 'users:\n  - name: Zoë\n';
  expect(await validate(Buffer.from(text, 'latin1'))).toMatchObject({
    exitCode: 0,
    stderr: expect.stringContaining('stdin:2: this is not UTF-8'),
  });
  expect(await validate(Buffer.from(`\ufeff${text}`, 'utf16le'))).toMatchObject({ exitCode: 0, stderr: '' });
});

test('personal rules that would be skipped are named by line', async () => {
  const { stderr } = await validate(`destinations: [{ name: push, type: ntfy, reply_topic: tocsin-replies }]
users:
  - name: mira
    email: mira@example.com
    contacts: { ntfy: mira }
    notify:
      default: [console, push, email]
      important: [{ wait: 1m }, { by: call }]`);
  expect(stderr.split('\n')).toEqual([
    'warning: stdin:7: users[0].notify.default[2]: mira cannot be paged by email: no destination carries it',
    'warning: stdin:8: users[0].notify.important[1]: mira cannot be paged by call: no phone number',
  ]);
});

test('taking away the person on call says what that leaves, each thing once', async () => {
  const home = scratchFolder();
  const daemon = await spawnDaemon(home);
  onTestFinished(() => daemon.kill());
  const layer = { rotate: ['mira'], every: '1w', start: '2020-01-06T09:00' };
  const config = { users: [{ name: 'mira' }], schedules: [{ name: 'db', timezone: 'UTC', layers: [layer, layer] }] };
  await tocsin(home, ['apply', '-f', '-'], { input: JSON.stringify(config) });
  expect((await tocsin(home, ['delete', 'user', 'mira'])).stderr).toBe(
    'tocsin: user "mira" cannot be deleted: schedule "db" still uses it',
  );
  expect((await tocsin(home, ['users', 'disable', 'mira'])).stderr).toContain('on call for db; NOBODY is now');
});
