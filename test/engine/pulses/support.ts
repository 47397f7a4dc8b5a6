import { startTocsin } from '../../support/tocsin.ts';

/** A daemon in which each of these integrations pages ada. */
export async function watching(integrations, options = {}) {
  const withChain = (some) => some.map((integration) => ({ chain: 'ada', ...integration }));
  const config = { users: [{ name: 'ada' }], chains: [{ name: 'ada', steps: [{ notify: { users: ['ada'] } }] }] };
  const t = await startTocsin({ ...config, integrations: withChain(integrations) }, options);
  return Object.assign(t, {
    reconfigure: (changed) => t.apply({ integrations: withChain(changed) }),
    pulse: (name, more = {}) => t.call('pulses.show', { name, ...more }),
    stateOf: async (number) => (await t.group(number)).state,
  });
}
