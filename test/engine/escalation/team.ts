import { millis } from '../../../src/contract/duration.ts';
import { scripts, standIn, startTocsin } from '../../support/tocsin.ts';

export const notify = (...users) => ({ notify: { users } });
export const send = (to, more) => ({ send: { to, ...more } });
export const wait = (length) => ({ wait: length });

/** Reached by text alone, so each page is one line in a test. */
export const texted = (name, index) => ({
  name,
  contacts: { phone: `+1555555010${index}` },
  notify: { default: ['sms'], important: ['call'] },
});

export const people = ['ada', 'ben', 'cho'].map(texted);

export const withRules = (rules) => ({
  name: 'ada',
  contacts: { phone: '+15555550100', ntfy: 'ada-pager' },
  notify: rules,
});

/** A daemon whose one chain has these steps. It starts on Monday 5 January 2026, at 10:00 UTC. */
export async function start(steps, { at, ...config } = {}) {
  const [hook, backup, push] = [await standIn(), await standIn(), await standIn(() => ({ json: { id: 'n1' } }))];
  const phone = await standIn(() => ({ status: 201, json: { sid: 'SM1' } }));
  const twilio = { account_sid: 'ACtest', auth_token: 'token', from: '+15555550199', replies: 'off' };
  const t = await startTocsin(
    {
      users: people,
      teams: [{ name: 'platform', members: (config.users ?? people).map(({ name }) => name) }],
      chains: [{ name: 'main', steps }],
      integrations: [{ ...scripts, chain: 'main' }],
      ...config,
      destinations: [
        { name: 'hook', type: 'webhook', url: hook.url },
        { name: 'backup', type: 'webhook', url: backup.url },
        { name: 'push', type: 'ntfy', url: push.url },
        { name: 'phone', type: 'twilio', url: phone.url, ...twilio },
        ...(config.destinations ?? []),
      ],
    },
    { at },
  );
  return Object.assign(t, {
    hook,
    backup,
    push,
    phone,
    /** NEXT, as `ben at 10:05:00`. */
    async next(number = 1) {
      const { at, text } = (await t.group(number)).next;
      return at ? `${text} at ${at.slice(11, 19)}` : text;
    },
    events: async (number, type) =>
      (await t.group(number)).timeline.flatMap((event) => (event.type === type ? event.data : [])),
    ack: (number = 1, user = 'ada') => t.call('groups.acknowledge', { numbers: [number] }, user),
    /** Nobody is paged before `length` has passed, and then exactly these are. */
    async expectAfter(length, ...pages) {
      await t.advance(`${millis(length) - 1}ms`);
      await t.expectPages();
      await t.advance('1ms');
      await t.expectPages(...pages);
    },
  });
}
