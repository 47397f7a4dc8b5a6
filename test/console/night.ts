import { Client } from '../../src/client/client.ts';
import { openConsole } from '../support/terminal.ts';
import { scripts, startTocsin } from '../support/tocsin.ts';

export const paging = {
  users: [{ name: 'ada' }, { name: 'ben' }, { name: 'vic', role: 'viewer' }],
  chains: [{ name: 'ops', steps: [{ notify: { users: ['ada'] } }, { wait: '5m' }, { notify: { users: ['ben'] } }] }],
  integrations: [{ ...scripts, chain: 'ops' }],
};

/** Wide enough for the header to name its user. */
export const consoleOf = (t, user, options) =>
  openConsole(new Client({ home: t.home, user }), { width: 120, ...options });

/** A daemon that pages nobody, with these alerts open, and a console on it. The last alert is the top row. */
export async function watching(titles, options) {
  const t = await startTocsin();
  for (const title of titles) await t.fire(title);
  const screen = await openConsole(t.client, options);
  await screen.selects(titles.at(-1));
  const states = async () => (await t.groups()).map(({ state }) => state);
  const reaches = (...wanted) =>
    screen.until(`the states ${wanted}`, async () => String(await states()) === String(wanted));
  return { t, screen, states, reaches };
}
