import { constant, cut, KIB, letters, MIB, padded, refused, slow, stated, times } from '../row.ts';

const fleet = (site, path, body) => site.post(`/v1/${path}`, body, 'tracestax');
const task = (site, more = {}, name = 'send', queue = 'email') => ({
  type: 'task_event',
  worker: { key: 'w' },
  task: { name, queue, id: site.fresh() },
  status: 'succeeded',
  metrics: { duration_ms: 1 },
  ...more,
});

async function errorKept(site, error) {
  const name = site.fresh();
  await fleet(site, 'ingest', task(site, { status: 'failed', error: { type: 'Oops', ...error } }, name));
  return (await site.call('jobs.show', { name })).errors[0];
}

/** Sends task events of `count` kinds to a new integration, and counts those that kept their name. */
async function named(site, count, make, list) {
  const key = site.fresh();
  await site.apply({ integrations: [{ name: key, type: 'tracestax', key, chain: 'quiet' }] });
  const events = times(count, make);
  while (events.length > 0) await site.post('/v1/ingest', events.splice(0, 100), key);
  return (await site.call(list, { integration: key })).filter(({ name }) => name !== '(other)').length;
}

export const workers = [
  slow(
    refused('A body for `/v1/ingest`', 51_264 * KIB, 'bytes', '413', /^413 .*52,494,336/, (site, n) =>
      fleet(site, 'ingest', padded('[]', n)),
    ),
  ),
  refused('A body for the other paths', 4 * MIB, 'bytes', '413', /^413 .*4,194,304/, (site, n) =>
    fleet(site, 'heartbeat', padded({ worker: { key: 'w' } }, n)),
  ),
  refused('Events in a batch', 100, '', '413', /^413 .*100 events/, (site, n) =>
    fleet(
      site,
      'ingest',
      times(n, () => task(site)),
    ),
  ),
  refused(
    'An event, without its error text',
    64 * KIB,
    'bytes',
    'Skipped; 413 with no good event beside it',
    /^413 .*64 KB/,
    (site, n) => {
      const event = task(site, { filler: '' });
      return fleet(site, 'ingest', { ...event, filler: letters(n - JSON.stringify(event).length) });
    },
  ),
  cut('The name of a worker, queue or job', 200, 'characters', 'Cut', async (site, n) => {
    const start = site.fresh();
    await fleet(site, 'heartbeat', { worker: { key: `${start}-`.padEnd(n, 'x') } });
    return (await site.call('workers.list')).find(({ key }) => key.startsWith(`${start}-`)).key.length;
  }),
  cut(
    'An error message',
    1000,
    'characters',
    'Cut in the middle',
    async (site, n) => (await errorKept(site, { message: letters(n) })).message.match(/x/g).length,
  ),
  cut(
    'A stack trace',
    8000,
    'characters',
    'Cut in the middle',
    async (site, n) => (await errorKept(site, { stack_trace: letters(n) })).stack_trace.match(/x/g).length,
  ),
  stated('A thread dump', constant('inbound/tracestax-events.ts', 'LONGEST.dump'), 'characters', 'Cut in the middle'),
  stated('Queues of a worker', constant('inbound/tracestax-events.ts', 'MOST.workerQueues'), '', 'Cut'),
  stated('Queues in a snapshot', constant('inbound/tracestax-events.ts', 'MOST.snapshotQueues'), '', 'Cut'),
  stated('Children in a lineage event', constant('inbound/tracestax-events.ts', 'MOST.children'), '', 'Cut'),
  cut('Queues of an integration', 500, '', 'Counted together as `(other)`', (site, n) =>
    named(site, n, (at) => task(site, {}, 'send', `q${at}`), 'queues.list'),
  ),
  slow(
    cut('Jobs of an integration', 2000, '', 'The same', (site, n) =>
      named(site, n, (at) => task(site, {}, `j${at}`), 'jobs.list'),
    ),
  ),
  stated(
    'Workers of an integration',
    constant('engine/fleet/retention.ts', 'MOST.workers'),
    '',
    'The longest silent go, after an hour',
  ),
  stated('Runs kept for lineage', constant('engine/fleet/retention.ts', 'MOST.lineage'), '', 'The oldest go'),
  stated('Recent runs kept of a job', constant('engine/fleet/samples.ts', 'MOST_RUNS'), '', 'The oldest go'),
  stated('Error types kept of a job', constant('engine/fleet/samples.ts', 'MOST_ERROR_TYPES'), '', 'The oldest go'),
  stated('Events waiting in the SDK', constant('sdk/outbox.ts', 'MOST_EVENTS'), '', 'The oldest tenth go'),
  stated('Their size', constant('sdk/outbox.ts', 'MOST_CHARACTERS'), 'characters', 'The same'),
  stated("An event's metadata in the SDK", constant('sdk/tracker.ts', 'LONGEST_METADATA'), 'characters', 'Left out'),
];

async function events(site, list, key = 'heron') {
  const { skipped } = await site.post('/v1/events', list, key);
  if (skipped) throw new Error(skipped[0].reason);
}

async function pinged(site, count, body) {
  const name = site.fresh();
  for (let sent = 0; sent < count; sent++) await site.post(`/ping/healthchecks/${name}?create=1`, body);
  return (await site.call('pulses.show', { name })).recent;
}

export const pulses = [
  refused('Business events in a request', 10_000, '', '413', /^413 .*10000 events/, (site, n) =>
    events(
      site,
      times(n, () => ({ event: 'paid' })),
    ),
  ),
  refused(
    "An event's name, service or environment",
    200,
    'characters',
    'Skipped, and named in the answer',
    /longer than 200/,
    (site, n) => events(site, [{ event: letters(n) }]),
  ),
  slow(
    refused(
      'Pulses of an integration',
      10_000,
      '',
      'New names are skipped; 409 for a ping',
      /already has 10000 pulses/,
      async (site, n) => {
        await site.apply({ integrations: [{ name: 'shop', type: 'heron', key: 'shop', chain: 'quiet' }] });
        await events(site, n > 10_000 ? [{ event: 'last' }] : times(n, (at) => ({ event: `e${at}` })), 'shop');
      },
    ),
  ),
  cut(
    "Kept of a ping's body",
    10_000,
    'bytes',
    'Cut',
    async (site, n) => (await pinged(site, 1, letters(n)))[0].body.length,
  ),
  cut('Pings kept of a pulse', 20, '', 'The oldest go', async (site, n) => (await pinged(site, n, 'ok')).length),
  stated("Kept of an event's metadata", constant('engine/pulses/occurrences.ts', 'METADATA_KEPT'), 'characters', 'Cut'),
  stated('Outages kept of a pulse', constant('engine/pulses/pulse-set.ts', 'OUTAGES_KEPT'), '', 'The oldest go'),
  stated('Open runs of a check', constant('engine/pulses/check-state.ts', 'MOST_RUNS'), '', 'The oldest go'),
];
