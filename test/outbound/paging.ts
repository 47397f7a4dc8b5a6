import { scripts, startTocsin } from '../support/tocsin.ts';

export const users = [
  {
    name: 'ada',
    email: 'ada@example.com',
    timezone: 'Europe/Berlin',
    contacts: {
      phone: '+15555550101',
      ntfy: 'ada-pager',
      slack: 'U0ADA',
      telegram: '1001',
      pushover: 'u'.repeat(30),
      webhook: 'ada-hook',
    },
  },
  {
    name: 'ben',
    contacts: { phone: '+15555550102', slack: 'U0BEN', telegram: '1002' },
    notify: { default: ['console'] },
  },
  { name: 'vic', role: 'viewer', contacts: { phone: '+15555550103', slack: 'U0VIC', telegram: '1003' } },
];

/**
 * A daemon whose alerts all go to one service, as the destination `out`; or, given `by`, to ada on that channel.
 */
export async function pagingThrough(start, { by, settings, destination, steps } = {}) {
  const t = await startTocsin({ integrations: [scripts] });
  const service = await start(t.clock);
  const out = { name: 'out', ...service.destination, ...(destination?.call ? destination(service) : destination) };
  const [ada, ...others] = users;
  await t.apply({
    settings,
    users: [{ ...ada, notify: by && { default: [by], important: [by] } }, ...others],
    destinations: [out],
    chains: [{ name: 'page', steps: steps ?? [by ? { notify: { users: ['ada'] } } : { send: { to: 'out' } }] }],
    integrations: [{ ...scripts, chain: 'page' }],
  });
  return { t, service, out };
}

export const stateOf = async (t, number = 1) => {
  const { state, [`${state}_by`]: by } = await t.group(number);
  return by ? `${state} by ${by}` : state;
};

/** The link in a message, as a path on the daemon. */
export const linkIn = (text) => /\/act\/[\w.-]+/.exec(text)?.[0];
