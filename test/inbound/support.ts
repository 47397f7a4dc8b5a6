import { startTocsin } from '../support/tocsin.ts';

/** One integration of `type`, named `in` with key `k`, whose alerts ring ada's console. */
export async function startWith(type, settings = {}, more = {}, options = undefined) {
  const t = await startTocsin(
    {
      users: [{ name: 'ada' }, { name: 'ben' }],
      chains: ['ada', 'ben'].map((name) => ({ name, steps: [{ notify: { users: [name] } }] })),
      integrations: [{ name: 'in', type, key: 'k', chain: 'ada', ...settings }],
      ...more,
    },
    options,
  );
  return Object.assign(t, {
    send: (body, headers) => t.post(`/integrations/v1/${type}/k/`, body, headers),
    /** `firing critical Disk full`, oldest first. */
    seen: async () => (await t.groups()).map(({ state, severity, title }) => `${state} ${severity} ${title}`),
    summary: async () => (await t.call('integrations.list'))[0],
  });
}
