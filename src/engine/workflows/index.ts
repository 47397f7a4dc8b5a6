import { connectionConfig } from '../../contract/workflows/index.ts';
import type { Change, Feature } from '../kernel.ts';
import { canvasHandlers } from './canvas-handlers.ts';
import { connectionHandlers, followConnections, registerWithRootly } from './connections.ts';
import { knownHostsSetting } from './nodes/host-keys.ts';
import { followActions, hearAlerts, hearErrors, hearIncidents } from './reactions.ts';
import { runHandlers } from './run-handlers.ts';
import { runJobs } from './run-set.ts';
import { hear, tick } from './starts.ts';

/** Versions and memory stay. A run under way stays however old it is. */
async function trim({ db }: Change, before: number, limit: number): Promise<number> {
  const ended = await db.selectFrom('runs').select('number').where('finished_at', '<', before).limit(limit).execute();
  const numbers = ended.map(({ number }) => number);
  await db.deleteFrom('run_items').where('run', 'in', numbers).execute();
  await db.deleteFrom('runs').where('number', 'in', numbers).execute();
  let most = numbers.length;
  for (const table of ['canvas_deliveries', 'loop_marks'] as const) {
    const old = await db.selectFrom(table).select('key').where('at', '<', before).limit(limit).execute();
    const keys = old.map(({ key }) => key);
    await db.deleteFrom(table).where('key', 'in', keys).execute();
    most = Math.max(most, keys.length);
  }
  return most;
}

export const workflows: Feature = {
  kinds: () => [{ kind: 'connections', schema: connectionConfig }],
  settings: { ssh_known_hosts: knownHostsSetting },
  handlers: { ...canvasHandlers, ...runHandlers, ...connectionHandlers },
  jobs: [...runJobs, hear, tick, registerWithRootly],
  reactions: [hearAlerts, hearIncidents, hearErrors, followActions, followConnections],
  trim,
};
