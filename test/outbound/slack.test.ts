import { expect, test, vi } from 'vitest';
import { startSlackBot, startSlackWebhook } from '../support/services/slack.ts';
import { pagingThrough, stateOf } from './paging.ts';

const withButtons = (options) =>
  pagingThrough(startSlackBot, { destination: ({ app_token }) => ({ app_token }), ...options });

test('200 with ok:false is a failure, with its reason on the timeline; a passing one is tried again', async () => {
  const { t, service } = await pagingThrough(startSlackBot, { destination: { channel: '#gone' } });
  service.next({ json: { ok: false, error: 'ratelimited' } });
  await t.fire('disk');
  await t.advance('2s');
  const timeline = (await t.timeline(1)).join('\n');
  expect(timeline).toMatch(/ratelimited; trying again.*FAILED to send to out: Slack answered channel_not_found/s);
});

test('only the configured mentions ping, and only while it fires', async () => {
  const { t, service } = await pagingThrough(startSlackWebhook, {
    destination: { mention: ['here', 'S0SRE', 'U0ADA'] },
  });
  await t.fire('disk', { title: '<!everyone>', link_to_upstream_details: 'https://example.com/?a=|><!channel>' });
  await t.recover('disk');
  expect(service.received.map(({ pings }) => pings)).toEqual([['<!here>', '<!subteam^S0SRE>', '<@U0ADA>'], []]);
  await t.expectPages('out #1', 'out resolved #1');
});

test('buttons act as the user who clicked, and the message follows the group', async () => {
  const { t, service } = await withButtons();
  await t.fire('disk');
  const [message] = service.received;
  const click = async (...how) => {
    await service.click(how[0], message, ...how.slice(1));
    await t.settle();
    return service.messages.get(message.ts);
  };
  const whispered = async (count) => (await service.until(() => service.whispers[count - 1])).text;

  await click('U0NOBODY', 'acknowledge');
  expect(await whispered(1)).toContain('set contacts.slack to "U0NOBODY"');
  await click('U0VIC', 'acknowledge');
  expect(await whispered(2)).toContain('needs the receiver role');
  await t.call('users.disable', { name: 'ben' });
  await click('U0BEN', 'resolve');
  expect(await whispered(3)).toContain('ben is disabled');
  expect(await stateOf(t)).toBe('firing');

  expect((await click('U0ADA', 'acknowledge')).text).toContain('Acknowledged by ada');
  await click('U0ADA', 'acknowledge');
  expect(await whispered(4)).toContain('already acknowledged by ada');
  expect((await click('U0ADA', 'silence', '4h')).text).toContain('Silenced by ada until 5 Jan 14:00 UTC');
  expect(await click('U0ADA', 'resolve')).toMatchObject({ controls: [], text: expect.stringContaining('[RESOLVED]') });
  expect(service.messages.size).toBe(1);
  await t.expectPages('out #1', 'out acknowledged #1', 'out silenced #1', 'out resolved #1');
});

test('a note and a responder are asked for in a dialog; the responder gets a direct message', async () => {
  const { t, service } = await withButtons({ by: 'slack', steps: [{ send: { to: 'out' } }] });
  await t.fire('disk');
  await service.click('U0BEN', service.received[0], 'note');
  const note = await service.until(() => service.views[0]);
  expect(await service.submit('U0VIC', note, 'no')).toMatchObject({
    errors: { answer: expect.stringContaining('role') },
  });
  await service.submit('U0BEN', note, 'looking at it');
  expect(await t.timeline(1)).toContain('note by ben: looking at it');

  await service.click('U0BEN', service.received[0], 'responder');
  const menu = await service.until(() => service.views[1]);
  const [{ options }] = menu.blocks[0].element.option_groups;
  expect(options.map(({ text }) => text.text)).toEqual(['ada', 'ben', 'owner']);
  await service.submit('U0BEN', menu, options[0].value);
  await t.expectPages('out #1', 'ada slack #1');
  expect(service.received.at(-1)).toMatchObject({ channel: 'D0ADA', text: expect.stringContaining('ben asks') });
});

test('a repeat is a new message, and news of a deleted message is posted anew', async () => {
  const { t, service } = await pagingThrough(startSlackBot, {
    steps: [{ send: { to: 'out' } }, { wait: '5m' }, { send: { to: 'out' } }],
  });
  await t.fire('disk');
  await t.advance('5m');
  const shown = () => [...service.messages.values()].map(({ text }) => text);
  expect(shown()).toEqual([expect.stringContaining('Paged again'), expect.stringContaining('Firing since')]);
  service.messages.clear();
  await t.recover('disk');
  expect(shown()).toEqual([expect.stringContaining('[RESOLVED]')]);
  await t.expectPages('out #1', 'out #1', 'out resolved #1');
});

test('/oncall and /escalate', async () => {
  const steps = [{ send: { to: 'out' } }, { wait: '1h' }, { notify: { users: ['ada'] } }];
  const { t, service } = await withButtons({ by: 'slack', steps });
  const layers = [{ rotate: ['ada', 'ben'], every: '1d', start: '2026-01-05T09:00' }];
  await t.apply({ schedules: [{ name: 'primary', timezone: 'UTC', layers }] });
  const said = async (...words) => (await service.slash(...words)).text;

  expect(await said('U0VIC', '/oncall')).toBe('primary: ada until 6 Jan 09:00 UTC, then ben');
  expect(await said('U0VIC', '/oncall', 'primry')).toContain('primary');
  expect(await said('U0NOBODY', '/oncall')).toContain('No tocsin user');
  expect(await said('U0VIC', '/escalate', 'ada help')).toContain('needs the receiver role');
  expect(await said('U0BEN', '/escalate', 'adda help')).toContain('no person, team, schedule or chain "adda"');
  expect(await said('U0BEN', '/escalate')).toMatch(/^Usage/);
  await t.expectPages();

  expect(await said('U0BEN', '/escalate', '<@U0ADA|ada> R&amp;D is down')).toBe('Opened #1, which pages ada.');
  expect((await t.group(1)).title).toBe('R&D is down');
  expect(await said('U0BEN', '/escalate', 'primary Checkout is slow')).toBe('Opened #2, which pages schedule primary.');
  await t.fire('disk');
  expect(await said('U0BEN', '/escalate', '#3')).toBe('#3 escalated.');
  await t.expectPages('ada slack #1', 'ada slack #2', 'out #3', 'ada slack #3');
});

test('the connection comes back after a refresh, a silence and a restart, and follows the config', async () => {
  const { t, service, out } = await withButtons();
  const connection = (count) => service.until(() => service.connections() === count && service.sockets.length === 1);
  await connection(1);
  service.sockets[0].send(JSON.stringify({ type: 'disconnect', reason: 'refresh_requested' }));
  await connection(2);
  await service.slash('U0ADA', '/oncall');
  await t.advance('30s');
  await connection(3);
  await t.restart();
  await connection(4);

  await t.apply({
    destinations: [
      { ...out, channel: 'C0OTHER' },
      { ...out, name: 'same-app' },
    ],
  });
  await service.slash('U0ADA', '/oncall');
  expect(service.connections()).toBe(4);
  await t.apply({ destinations: [out, { ...out, name: 'same-app' }].map((each) => ({ ...each, app_token: null })) });
  await service.until(() => service.sockets.length === 0);
  await t.apply({ destinations: [out] });
  await connection(5);
});

test('a listener that keeps failing raises an alert, which ends when it connects', async () => {
  const { t, service, out } = await withButtons({ destination: { app_token: 'xapp-revoked' } });
  const once = (check) => vi.waitFor(() => t.advance('20s').then(check), { interval: 1, timeout: 20_000 });
  await once(async () => expect(await t.groups('firing')).toHaveLength(1));
  expect(await t.group(1)).toMatchObject({
    title: 'Buttons do not work on destination out',
    message: expect.stringContaining('invalid_auth'),
  });
  expect(service.requests).toHaveLength(9);
  await t.apply({ destinations: [{ ...out, app_token: service.app_token }] });
  await service.until(() => service.sockets.length === 1);
  expect((await t.group(1)).state).toBe('resolved');
});
