import { expect } from 'vitest';
import { DAY } from '../../../src/contract/duration.ts';
import { canvas } from '../../support/canvas.ts';
import { constant, cut, KIB, letters, MIB, padded, refused, slow, stated, times } from '../row.ts';
import { soon } from '../site.ts';
import { upTo } from './config.ts';

const far = { edge: false };
const actionsOf = (count, start = 'a') => ({
  callable: Object.fromEntries(
    times(count, (at) => [`${start}${at}`, { name: 'A', http: { url: 'http://127.0.0.1:9/' } }]),
  ),
});

/** Runs a new action, and gives what it printed; throws its error. */
export async function perform(site, action) {
  const slug = site.fresh();
  await site.call('actions.apply', { file: { callable: { [slug]: { name: slug, ...action } } } });
  const { number } = await site.call('actions.run', { slug });
  const shown = () => site.call('actions.show', { run: number });
  await expect.poll(async () => (await shown()).ended_at, soon).toBeTruthy();
  const run = await shown();
  if (run.error) throw new Error(run.error);
  return run.output.map(({ text }) => text).join('');
}

export const incidents = [
  slow(
    refused('Groups linked to an incident', 1000, '', '413', /at most 1,?000/, async (site, n) => {
      await site.post(
        '/api/v2/alerts',
        times(n, () => ({ labels: { alertname: site.fresh() } })),
        'prometheus',
      );
      const { number: last } = await site.newest('prometheus');
      const groups = times(n, (at) => last - at);
      const { number } = await site.call('incidents.declare', { title: 'Wide', groups: groups.slice(1) });
      await site.call('incidents.link', { number, groups: [last] });
    }),
  ),
  stated('Entries in a postmortem', constant('engine/incidents/index.ts', 'MOST_IN_POSTMORTEM'), '', 'The newest'),
];

export const actions = [
  refused('Actions in a file', 500, '', '400', /1 to 500 actions/, (site, n) =>
    site.call('actions.apply', { file: actionsOf(n), dry_run: true }),
  ),
  refused(
    'Runs of one action that have not ended',
    1000,
    '',
    'Refused; for an event, the timeline says so',
    /1,?000/,
    async (site, n) => {
      const held = { name: 'Held', http: { url: site.peer.url }, authorization: { requires_approval: true } };
      await site.call('actions.apply', { file: { callable: { held } } });
      await upTo('action_runs', ['number'], () => site.call('actions.run', { slug: 'held' }), "slug = 'held'")(site, n);
    },
  ),
  stated(
    'The start of its output',
    constant('engine/actions/transcript.ts', 'HEAD'),
    'characters',
    'Only the end is kept of the rest',
  ),
  stated('The end of its output', constant('engine/actions/transcript.ts', 'TAIL'), 'characters', 'Cut'),
  cut("The answer to an action's request", 64 * KIB, 'bytes', 'Cut', async (site, n) => {
    site.peer.next({ text: letters(n) });
    return /x{100,}/.exec(await perform(site, { http: { url: site.peer.url } }))[0].length;
  }),
  stated('A parameter given to a script', constant('engine/actions/script.ts', 'LONGEST_VALUE'), 'characters', 'Cut'),
  stated(
    'People asked to approve a run',
    constant('engine/actions/start.ts', 'MOST_ASKED'),
    '',
    'The rest may answer, untold',
  ),
  stated(
    'Times in a row that an action or workflow starts itself',
    constant('engine/loop-guard.ts', 'MOST_ROUNDS'),
    '',
    'It is stopped, with an alert',
  ),
  stated(
    'Starts by one group or incident in a minute',
    constant('engine/loop-guard.ts', 'MOST_A_MINUTE'),
    '',
    'The same',
  ),
];

export const storedActions = refused('Actions in all', 1000, '', '400', /1000 actions in all/, async (site, n) => {
  site.fill('actions', n - 1, ['slug']);
  await site.call('actions.apply', { file: actionsOf(1, site.fresh()), dry_run: true });
});

const save = (site, document) => site.call('canvases.save', { document, dry_run: true });
const each = (count) => ['forEach', { arrayExpression: `1..${count}` }];
const remember = (value) => ['addMemory', { namespace: 'n', valueList: [{ name: 'v', value }] }];

export const workflows = [
  refused('A canvas, as JSON', MIB, 'characters', '413', /at most 1 MiB/, (site, n) => {
    const sized = (size) => canvas({ go: ['start', {}, { metadata: letters(size) }] });
    return save(site, sized(n - JSON.stringify(sized(0)).length));
  }),
  refused("A webhook trigger's body", 512 * KIB, 'bytes', '413', /^413 .*524,288/, async (site, n) => {
    await site.call('canvases.save', {
      document: canvas({ hook: ['webhook', { authentication: 'none' }] }, [], 'hooked'),
    });
    const [{ url }] = await site.call('canvases.webhooks', { name: 'hooked' });
    await site.post(new URL(url).pathname, padded('{}', n));
  }),
  refused(
    "A connection's webhook",
    2 * MIB,
    'bytes',
    '413',
    /^413 .*2,097,152/,
    async (site, n) => {
      await site.apply({ connections: [{ name: 'github', type: 'github' }] });
      const [{ webhook_url }] = await site.call('connections.list');
      await site.post(new URL(webhook_url).pathname, padded('{}', n));
    },
    far,
  ),
  refused(
    "A node's payload",
    512 * KIB,
    'bytes',
    'The node fails',
    /512 KiB/,
    (site, n) =>
      site.run(
        { each: ['forEach', { arrayExpression: '[root().data.a + root().data.a]' }] },
        { a: letters(Math.ceil(n / 2)) },
      ),
    far,
  ),
  refused(
    'The depth of an answer to a call',
    150,
    'levels',
    'The node fails',
    /deeper than 150/,
    (site, n) => {
      site.peer.next({ text: '['.repeat(n) + ']'.repeat(n), headers: { 'content-type': 'application/json' } });
      return site.run({ ask: ['http', { method: 'GET', url: site.peer.url }] });
    },
    far,
  ),
  refused(
    'The answer that an `http` node reads',
    400 * KIB,
    'bytes',
    'Cut, with an `error` in the payload',
    /400 KiB/,
    async (site, n) => {
      site.peer.next({ text: letters(n) });
      const { error } = (await site.run({ ask: ['http', { method: 'GET', url: site.peer.url }] })).items[1].payloads[0]
        .data;
      if (error) throw new Error(error);
    },
  ),
  refused('Items of a `forEach`', 100, '', 'The node fails', /limit is 100/, (site, n) => site.run({ each: each(n) })),
  slow(
    refused(
      'Items in a run',
      2000,
      '',
      'The node fails',
      /limit of 2000 items/,
      (site) =>
        site.run({ outer: each(20), inner: each(100), end: ['noop'] }, {}, ['go > outer:item > inner:item > end']),
      far,
    ),
  ),
  slow(
    refused(
      'Payloads of a run',
      16 * MIB,
      'bytes',
      'The node fails',
      /limit of 16 MiB/,
      (site) =>
        site.run(
          { each: each(41), copy: ['forEach', { arrayExpression: '[root().data.a]' }] },
          { a: letters(400 * KIB) },
          ['go > each:item > copy'],
        ),
      far,
    ),
  ),
  refused('A `wait` or a `timeGate`', 366 * DAY, 'time', 'The node fails', /within a year/, (site, n) =>
    site.run({ wait: ['wait', { waitFor: Math.ceil(n / 1000), unit: 'seconds' }] }),
  ),
  stated('Runs queued at one node', constant('engine/workflows/run.ts', 'MOST_QUEUED'), '', 'The node fails'),
  refused('A record in memory, as JSON', 8192, 'characters', 'The node fails', /limit of 8 KiB/, (site, n) =>
    site.run({ add: remember(letters(n - '{"v":""}'.length)) }),
  ),
  refused('Records in the memory of a workflow', 2000, '', 'The node fails', /full at 2000/, async (site, n) => {
    const { canvas: name } = await site.run({ add: remember('full') });
    site.fill('canvas_memory', n - 1, ['id'], `canvas = (select id from canvases where name = '${name}')`);
    const { number } = await site.call('runs.start', { canvas: name });
    await expect.poll(async () => (await site.call('runs.show', { number })).state, soon).not.toBe('running');
    const { error } = (await site.call('runs.show', { number })).items[1];
    if (error) throw new Error(error);
  }),
  stated(
    'Kept of each stream of an `ssh` node',
    constant('engine/workflows/nodes/ssh-command.ts', 'MOST_OUTPUT'),
    'bytes',
    'The start is cut',
  ),
  stated(
    'People told of an approval',
    constant('engine/workflows/nodes/approval.ts', 'MOST_TOLD'),
    '',
    'The rest may answer, untold',
  ),
];

export const storedWorkflows = refused('Workflows', 1000, '', '413', /1000 workflows/, (site, n) => {
  site.fill('canvases', n - 1, ['id', 'name']);
  return save(site, canvas({ go: ['start'] }, [], site.fresh()));
});
