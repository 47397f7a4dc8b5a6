import { expect, test } from 'vitest';
import { scripts, standIn, startTocsin } from '../support/tocsin.ts';

test("a channel's templates word its messages alone, and one that fails leaves the group's words", async () => {
  const twilio = await standIn(() => ({ status: 201, json: { sid: 'SM1', status: 'queued' } }));
  const hook = await standIn();
  const account = { url: twilio.url, account_sid: 'AC1', auth_token: 't', from: '+15555550100' };
  const channels = { sms: { title: '{{ payload.host.upper() }}: {{ web_title }}' }, call: { title: 'spoken' } };
  const t = await startTocsin({
    users: [{ name: 'ada', contacts: { phone: '+15555550101' }, notify: { default: ['sms'] } }],
    destinations: [
      { name: 'phone', type: 'twilio', ...account },
      { name: 'hook', type: 'webhook', url: hook.url },
    ],
    chains: [{ name: 'main', steps: [{ notify: { users: ['ada'] } }, { send: { to: 'hook' } }] }],
    integrations: [{ ...scripts, chain: 'main', templates: { channels } }],
  });
  await t.fire('disk', { host: 'db-1' });
  await t.advance('1h');
  await t.fire('no host');
  await t.expectPages('ada sms #1', 'hook #1', 'ada sms #2', 'hook #2');
  const texts = twilio.requests.flatMap(({ form }) => form.Body?.split('\n')[0] ?? []);
  expect(texts).toEqual(['[WARNING] #1 DB-1: disk', '[WARNING] #2 no host']);
  expect(hook.requests[0].json.data.group.title).toBe('disk');
});
