import { canvas } from './canvas.ts';
import { scripts, startTocsin } from './tocsin.ts';

/** A daemon with ada and ben, and short ways to publish, start and read runs. */
export async function startWorkflows(config = {}, options = undefined) {
  const t = await startTocsin(
    { users: [{ name: 'ada' }, { name: 'ben' }], integrations: [scripts], ...config },
    options,
  );
  const run = (number) => t.call('runs.show', { number });
  return Object.assign(t, {
    run,
    publish: (...parts) => t.call('canvases.save', { document: canvas(...parts) }),
    /** Gives the run's number. */
    start: async (parameters = {}, name = 'flow') => (await t.call('runs.start', { canvas: name, parameters })).number,
    /** Oldest first. */
    runs: async () => (await t.call('runs.list', { limit: 1000 })).sort((a, b) => a.number - b.number),
    item: async (number, name) => (await run(number)).items.findLast((item) => item.name === name),
    /** Each item after the trigger, as `name channel` or else `name state`. */
    path: async (number) =>
      (await run(number)).items.slice(1).map(({ name, state, payloads }) => `${name} ${payloads[0]?.channel ?? state}`),
  });
}
