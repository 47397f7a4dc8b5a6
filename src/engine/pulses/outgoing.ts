import { configChanged } from '../../contract/config.ts';
import { MINUTE, millis, SECOND } from '../../contract/duration.ts';
import { messageOf } from '../../contract/errors.ts';
import { httpCall } from '../http-call.ts';
import { type Change, type Deadline, type Engine, type Errand, on, TOCSIN } from '../kernel.ts';

const KEY = 'heartbeat.out';
const TIMEOUT = 10 * SECOND;
/** A deadline that has failed this often is not going to be met. */
const STUCK_ATTEMPTS = 5;

/** A replay also applies config and runs jobs, and must not vouch for a daemon. */
const daemons = new WeakSet<Engine>();

// Each beat is a deadline and then an errand, as a page is, so it stops whenever pages would.
export const heartbeatDue: Deadline<null> = {
  kind: 'heartbeat.due',
  async due(change) {
    const { heartbeat } = change.config.settings;
    if (!heartbeat || !daemons.has(change.engine)) return;
    const every = Math.max(SECOND, millis(heartbeat.every ?? '1m'));
    change.schedule(heartbeatDue, null, { at: change.now + every, key: KEY });
    const stuck = await change.db
      .selectFrom('jobs')
      .select('kind')
      .where('pool', '=', '')
      .where('kind', '!=', heartbeatDue.kind)
      .where('ready_at', '<=', change.now + 5 * MINUTE)
      .where((job) => job.or([job('ready_at', '<', change.now - MINUTE), job('attempts', '>=', STUCK_ATTEMPTS)]))
      .limit(1)
      .executeTakeFirst();
    if (stuck) change.engine.parts.log.error(stuck, 'a job is stuck, so no heartbeat is sent');
    else change.dispatch(heartbeatSend, null, { pool: 'out', key: `${KEY}.send` });
  },
};

export const heartbeatSend: Errand<null> = {
  kind: 'heartbeat.send',
  async run(_, { engine, signal }) {
    const { heartbeat } = (await engine.view()).config.settings;
    if (heartbeat && daemons.has(engine)) {
      const { url, method = 'GET' } = heartbeat;
      const answer = await httpCall({ url, method, signal, timeout: TIMEOUT }).then(({ status }) => status, messageOf);
      if (typeof answer === 'string' || answer >= 300) engine.parts.log.warn({ answer }, 'the heartbeat was not taken');
    }
    return async () => {};
  },
};

function beatNow(change: Change): void {
  if (change.config.settings.heartbeat) change.schedule(heartbeatDue, null, { key: KEY });
}

export const heartbeatFollowsConfig = on([configChanged], async (change, events) => {
  if (events.some(({ data }) => data.changes.some(({ kind }) => kind === 'settings'))) beatNow(change);
});

export async function startHeartbeat(engine: Engine): Promise<void> {
  daemons.add(engine);
  if ((await engine.view()).config.settings.heartbeat) await engine.change(TOCSIN, async (change) => beatNow(change));
}
