import { expect, onTestFinished, test, vi } from 'vitest';
import { startDaemon } from '../../src/daemon/daemon.ts';
import { VirtualClock } from '../../src/store/clock.ts';
import { spawnDaemon } from '../support/executable.ts';
import { startCluster } from '../support/postgres.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startSlackBot } from '../support/services/slack.ts';
import { startSmtp } from '../support/services/smtp.ts';
import { startTelegram } from '../support/services/telegram.ts';

test('of two daemons on one PostgreSQL store one listens, and the other takes over when it stops', async () => {
  const cluster = await startCluster();
  onTestFinished(cluster.stop);
  const clock = new VirtualClock(Date.parse('2026-01-05T10:00:00Z'));
  const start = async () => {
    const options = { home: scratchFolder(), listen: '127.0.0.1:0', owner: 'owner', database: cluster.url, clock };
    const daemon = await startDaemon(options);
    onTestFinished(() => daemon.stop());
    return daemon;
  };
  const [slack, telegram, first] = [await startSlackBot(), await startTelegram(), await start()];
  const call = ({ engine }, name, input) => engine.call(name, input, { name: 'owner', role: 'admin' });
  const config = {
    users: [{ name: 'ada', contacts: { slack: 'U0ADA', telegram: '1001' }, notify: { default: ['telegram'] } }],
    destinations: [
      { name: 'chat', ...slack.destination, app_token: slack.app_token },
      { name: 'bot', ...telegram.destination, buttons: true },
    ],
  };
  await call(first, 'config.apply', { config });
  await slack.until(() => slack.connections() === 1);
  await telegram.until(() => telegram.polls() === 2);

  const second = await start();
  await second.engine.jobs.idle();
  expect((await slack.slash('U0ADA', '/escalate', 'ada Disk is full')).text).toContain('Opened #1');
  const message = await telegram.until(() => telegram.received[0]);
  expect([slack.connections(), telegram.polls()]).toEqual([1, 2]);

  await first.stop();
  expect(await telegram.press(1001, message, 'Acknowledge')).toBe('#1 acknowledged.');
  expect((await slack.slash('U0ADA', '/oncall')).text).toBe('There are no schedules.');
  expect(slack.connections()).toBe(2);
  expect(await call(second, 'groups.show', { number: 1 })).toMatchObject({ acknowledged_by: 'ada' });
});

test('the built daemon takes a slash command, sends the mail, and stops at once with its listeners open', async () => {
  const [slack, telegram, smtp] = [
    await startSlackBot(),
    await startTelegram(),
    await startSmtp({ hideSTARTTLS: true }),
  ];
  const daemon = await spawnDaemon(scratchFolder());
  onTestFinished(() => daemon.kill());
  const config = {
    users: [{ name: 'ada', email: 'ada@example.com', contacts: { slack: 'U0ADA' }, notify: { default: ['email'] } }],
    destinations: [
      { name: 'chat', ...slack.destination, app_token: slack.app_token },
      { name: 'bot', ...telegram.destination, buttons: true },
      { name: 'mail', ...smtp.destination },
    ],
  };
  await daemon.client.call('config.apply', { config });
  await slack.slash('U0ADA', '/escalate', 'ada Disk is full');
  await vi.waitFor(() => expect(smtp.received[0].text).toContain('Disk is full'), 10_000);
  await telegram.until(() => telegram.polls() === 2);
  expect(await daemon.kill('SIGTERM')).toBe(0);
  for (const secret of [slack.app_token, slack.destination.bot_token, telegram.destination.token]) {
    expect(daemon.log()).not.toContain(secret);
  }
});
