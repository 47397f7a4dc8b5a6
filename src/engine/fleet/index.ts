import { configChanged } from '../../contract/config.ts';
import { iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Queue, Worker } from '../../contract/fleet/index.ts';
import { didYouMean } from '../../contract/suggest.ts';
import { severityRank } from '../../contract/words.ts';
import { newId } from '../ids.ts';
import { type Feature, type Handlers, on, type View } from '../kernel.ts';
import { chartsOf, errorsOf, runsOf } from './details.ts';
import { type Fleet, fleetsNamed, loadWorkers, saveWorkers } from './fleets.ts';
import { OpenAlerts } from './open-alerts.ts';
import { jobsIn, queuesIn, workersOf } from './present.ts';
import { forgetQueue } from './retention.ts';
import { watch, watchAt } from './watch.ts';

type Finder<Item> = (fleet: Fleet, name?: string) => Promise<Item[]>;

async function everywhere<Item>(view: View, integration: string | undefined, find: Finder<Item>): Promise<Item[]> {
  return (await Promise.all(fleetsNamed(view.config, integration).map((fleet) => find(fleet)))).flat();
}

/** The one worker, queue or job that a person means by a name. */
async function theOne<Item extends { integration: string; name?: string; key?: string; queue?: string }>(
  view: View,
  { kind, name, integration }: { kind: string; name: string; integration?: string },
  find: Finder<Item>,
): Promise<[Fleet, Item]> {
  const found = await everywhere(view, integration, (fleet) => find(fleet, name));
  const [item] = found;
  const [fleet] = item ? fleetsNamed(view.config, item.integration) : [];
  if (!item || !fleet) {
    const known = (await everywhere(view, integration, find)).map((each) => each.name ?? each.key ?? '');
    throw new Refusal('not_found', `There is no ${kind} "${name}"${didYouMean(name, known)}.`);
  }
  if (found.length === 1) return [fleet, item];
  const by = found.some((other) => other.integration !== item.integration) ? 'integration' : 'queue';
  const places = [...new Set(found.map((each) => each[by]))].join(', ');
  throw new Refusal('invalid', `There is more than one ${kind} "${name}"; name its ${by}: ${places}.`);
}

const findWorker = (view: View, key: string, integration?: string): Promise<[Fleet, Worker]> =>
  theOne(view, { kind: 'worker', name: key, integration }, (fleet, name) =>
    workersOf(view, fleet, name === undefined ? undefined : [name]),
  );

const findQueue = (view: View, name: string, integration?: string): Promise<[Fleet, Queue]> =>
  theOne(view, { kind: 'queue', name, integration }, (fleet, only) => queuesIn(view, fleet, only));

function troubleFirst(a: Pick<Queue, 'name' | 'alerts'>, b: Pick<Queue, 'name' | 'alerts'>): number {
  const worst = ({ alerts }: typeof a): number => Math.max(0, ...alerts.map(({ severity }) => severityRank(severity)));
  return worst(b) - worst(a) || a.name.localeCompare(b.name);
}

function liveFirst(a: Worker, b: Worker): number {
  const gone = ({ status, last_seen_at }: Worker): number => (status === 'offline' ? 1 / Date.parse(last_seen_at) : 0);
  return gone(a) - gone(b) || a.key.localeCompare(b.key);
}

const handlers: Handlers = {
  async 'workers.list'({ integration, queue, online }, { engine }) {
    const view = await engine.view();
    return (await everywhere(view, integration, (fleet) => workersOf(view, fleet)))
      .filter(({ status, queues }) => !(online && status === 'offline') && (!queue || queues.includes(queue)))
      .sort(liveFirst);
  },
  async 'workers.show'({ integration, key }, { engine }) {
    const view = await engine.view();
    const [fleet, worker] = await findWorker(view, key, integration);
    const [state] = await loadWorkers(view, fleet, [key]);
    const dumps = view.db.selectFrom('fleet_dumps').select(['at', 'text']).where('integration', '=', fleet.id);
    const dump = await dumps.where('key', '=', key).executeTakeFirst();
    return { ...worker, dump_requested: Boolean(state?.dump), dump: dump ? { ...dump, at: iso(dump.at) } : null };
  },
  'workers.dump': ({ integration, key }, call) =>
    call.change(async (change) => {
      const [fleet, worker] = await findWorker(change, key, integration);
      if (worker.status === 'offline') throw new Refusal('conflict', `${key} is offline, so it cannot be asked.`);
      const states = await loadWorkers(change, fleet, [key]);
      await saveWorkers(
        change,
        fleet,
        states.map((state) => ({ ...state, dump: { id: newId(), sent: false } })),
      );
      return worker;
    }),
  async 'queues.list'({ integration }, { engine }) {
    const view = await engine.view();
    return (await everywhere(view, integration, (fleet) => queuesIn(view, fleet))).sort(troubleFirst);
  },
  async 'queues.show'({ integration, name, window }, { engine }) {
    const view = await engine.view();
    const [fleet, queue] = await findQueue(view, name, integration);
    const subject = { queue: name, job: null };
    return {
      ...queue,
      charts: await chartsOf(view, fleet, subject, window),
      errors: await errorsOf(view, fleet, subject),
    };
  },
  'queues.forget': ({ integration, name }, call) =>
    call.change(async (change) => {
      const [fleet] = await findQueue(change, name, integration);
      const alerts = await OpenAlerts.load(change, fleet);
      await forgetQueue(change, fleet, name, alerts);
      await alerts.save();
      return { integration: fleet.name, name };
    }),
  async 'jobs.list'({ integration, queue }, { engine }) {
    const view = await engine.view();
    return (await everywhere(view, integration, (fleet) => jobsIn(view, fleet, queue))).sort(troubleFirst);
  },
  async 'jobs.show'({ integration, queue, name, window }, { engine }) {
    const view = await engine.view();
    const [fleet, job] = await theOne(view, { kind: 'job', name, integration }, (each, only) =>
      jobsIn(view, each, queue, only),
    );
    const subject = { queue: job.queue, job: name };
    const [charts, errors] = [await chartsOf(view, fleet, subject, window), await errorsOf(view, fleet, subject)];
    return { ...job, charts, errors, recent: await runsOf(view, fleet, subject) };
  },
};

/** A new minimum or suppression holds at once. */
const lookAfterApply = on([configChanged], async (change, events) => {
  if (!events.some(({ data }) => data.changes.some(({ kind }) => kind === 'integrations'))) return;
  for (const each of fleetsNamed(change.config)) watchAt(change, each, change.now);
});

export const fleet: Feature = { handlers, jobs: [watch], reactions: [lookAfterApply] };
