import { Refusal } from '../../contract/errors.ts';
import type { FleetSettings } from '../../contract/fleet/index.ts';
import type { Config } from '../config/config.ts';
import type { Change, View } from '../kernel.ts';
import type { QueueState } from './queue.ts';
import { HISTORY } from './tables.ts';
import type { WorkerState } from './worker.ts';

export const FLEET_TYPE = 'tracestax';

/** The workers, queues and jobs of one integration. */
export interface Fleet {
  id: string;
  name: string;
  settings: FleetSettings;
}

function fleetsById(config: Config): Map<string, Fleet> {
  const integrations = config.list('integrations').filter(({ type }) => type === FLEET_TYPE);
  return new Map(
    integrations.map((integration) => {
      const { name } = integration;
      const id = config.resource('integrations', name)?.id ?? name;
      return [id, { id, name, settings: integration as FleetSettings }];
    }),
  );
}

export function fleetWithId(config: Config, id: string): Fleet | undefined {
  return config.derive(fleetsById).get(id);
}

/** All of them, or the one that a person named. */
export function fleetsNamed(config: Config, name?: string): Fleet[] {
  const fleets = [...config.derive(fleetsById).values()];
  if (name === undefined) return fleets;
  const { type } = config.need('integrations', name);
  if (type !== FLEET_TYPE)
    throw new Refusal('invalid', `"${name}" is of type ${type}; only ${FLEET_TYPE} has workers.`);
  return fleets.filter((fleet) => fleet.name === name);
}

export async function loadWorkers({ db, now }: View, { id }: Fleet, keys?: string[]): Promise<WorkerState[]> {
  const all = db.selectFrom('fleet_workers').select('data').where('integration', '=', id);
  const rows = await (keys ? all.where('key', 'in', keys) : all.where('seen_at', '>', now - HISTORY)).execute();
  return rows.map((row) => JSON.parse(row.data));
}

export async function loadQueues({ db }: View, { id }: Fleet, names?: string[]): Promise<QueueState[]> {
  const all = db.selectFrom('fleet_queues').select('data').where('integration', '=', id);
  const rows = await (names ? all.where('name', 'in', names) : all).execute();
  return rows.map((row) => JSON.parse(row.data));
}

export function saveWorkers(change: Change, { id }: Fleet, workers: WorkerState[]): Promise<void> {
  const rows = workers.map((each) => ({
    integration: id,
    key: each.key,
    seen_at: each.lastSeen,
    data: JSON.stringify(each),
  }));
  return change.put('fleet_workers', rows, ['integration', 'key']);
}

export function saveQueues(change: Change, { id }: Fleet, queues: QueueState[]): Promise<void> {
  const rows = queues.map((each) => ({
    integration: id,
    name: each.name,
    seen_at: each.lastSeen,
    data: JSON.stringify(each),
  }));
  return change.put('fleet_queues', rows, ['integration', 'name']);
}
