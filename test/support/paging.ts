import { alertmanager, alertmanagerPath, notification } from './alertmanager.ts';
import { scripts, startTocsin } from './tocsin.ts';

/** Two people, a chain that rings each, and two ways in that take `settings` and page ada by default. */
export async function startPaging(settings = {}, more = {}) {
  const t = await startTocsin({
    users: [{ name: 'ada' }, { name: 'ben' }],
    chains: ['ada', 'ben'].map((name) => ({ name, steps: [{ notify: { users: [name] } }] })),
    integrations: [scripts, alertmanager].map((integration) => ({ ...integration, chain: 'ada', ...settings })),
    ...more,
  });
  return Object.assign(t, {
    notify: (...alerts) => t.post(alertmanagerPath, notification(...alerts)),
    states: async () => (await t.groups()).map((group) => group.state),
    act: async (verb, number, input = {}) =>
      (await t.call(`groups.${verb}`, { numbers: [number], ...input }, 'ada'))[0],
  });
}
