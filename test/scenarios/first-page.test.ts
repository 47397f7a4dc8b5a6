import { Webhook } from 'standardwebhooks';
import { expect, test, vi } from 'vitest';
import { scripts, standIn, startTocsin } from '../support/tocsin.ts';

const secret = `whsec_${Buffer.from('a key of twenty-four bytes').toString('base64')}`;

async function start() {
  const hook = await standIn();
  const t = await startTocsin({
    users: [{ name: 'ada' }],
    destinations: [{ name: 'hook', type: 'webhook', url: hook.url, secret }],
    chains: [
      {
        name: 'default',
        steps: [{ notify: { users: ['ada'] } }, { send: { to: 'hook' } }, { wait: '5m' }, { repeat: { times: 2 } }],
      },
    ],
    integrations: [{ ...scripts, chain: 'default' }],
  });
  return { t, hook };
}

test('an alert pages, an acknowledgment stops the chain, and the webhook gets each state once, signed', async () => {
  const { t, hook } = await start();
  await t.fire('disk');
  await t.expectPages('ada console #1', 'hook #1');
  await t.call('groups.acknowledge', { numbers: [1] }, 'ada');
  await t.advance('1h');
  await t.expectPages('hook acknowledged #1');
  await t.recover('disk');
  await t.expectPages('hook resolved #1');

  const types = ['alert_group.firing', 'alert_group.acknowledged', 'alert_group.resolved'];
  expect(hook.requests.map(({ json }) => json.type)).toEqual(types);
  const last = hook.requests[2];
  // The library checks the timestamp against the real clock.
  const now = vi.spyOn(Date, 'now').mockReturnValue(t.clock.now());
  const message = new Webhook(secret).verify(last.body, last.headers);
  now.mockRestore();
  expect(message.data.group).toMatchObject({ number: 1, state: 'resolved', title: 'disk', acknowledged_by: 'ada' });
});

test('an unanswered page repeats, across a restart, and then ends', async () => {
  const { t } = await start();
  await t.fire('disk');
  await t.expectPages('ada console #1', 'hook #1');
  await t.advance('4m');
  await t.restart('30s');
  await t.expectPages();
  await t.advance('30s');
  await t.expectPages('ada console #1', 'hook #1');
  await t.advance('1d');
  await t.expectPages('ada console #1', 'hook #1');
});

test('a failing webhook is retried with one id, and its resolve waits its turn', async () => {
  const { t, hook } = await start();
  hook.next({ status: 500 }, { status: 429, headers: { 'retry-after': '60' } });
  await t.fire('disk');
  await t.recover('disk');
  await t.advance('1m');
  await t.expectPages('ada console #1');
  await t.advance('5s');
  await t.expectPages('hook #1', 'hook resolved #1');
  expect(hook.requests.map(({ json }) => json.data.group.state)).toEqual(['firing', 'firing', 'firing', 'resolved']);
  expect(new Set(hook.requests.map(({ headers }) => headers['webhook-id'])).size).toBe(2);
  expect(await t.timeline(1)).toContain('could not send to hook: HTTP 429; trying again in 1m');
});
