import { createHash } from 'node:crypto';
import { configChanged } from '../../contract/config.ts';
import type { Destination } from '../../contract/deliveries.ts';
import { MINUTE, SECOND } from '../../contract/duration.ts';
import { messageOf } from '../../contract/errors.ts';
import { OWN_INTEGRATION } from '../alerts/findings.ts';
import { raise } from '../alerts/ingest.ts';
import { type Change, type Conclusion, type Engine, type Errand, on, TOCSIN, type View } from '../kernel.ts';
import { hearingOf, type Listener, rowNamed, started, updateRow } from './hearing.ts';

const PREFIX = 'listen ';
/** A connection that lasted this long was sound, whatever ended it. */
const STEADY = 10 * SECOND;
/** With the waits below, about two minutes of failing. */
const FAILURES_BEFORE_ALERT = 9;

interface Turn {
  name: string;
  failures: number;
}

/** By a name that changes with the address or a token, and gives away neither. */
function wanted({ config, engine }: View): Map<string, { destination: Destination; listener: Listener<object> }> {
  const entries = config.list('destinations').flatMap((destination) => {
    const listener = engine.parts.services.find(({ type }) => type === destination.type)?.listener;
    const account = listener?.account(destination);
    if (!listener || !account) return [];
    const digest = createHash('sha256').update(account).digest('hex').slice(0, 16);
    return [[`${PREFIX}${destination.type} ${digest}`, { destination, listener }] as const];
  });
  return new Map(entries.reverse());
}

function open(change: Change, turn: Turn): void {
  const wait = turn.failures <= 1 ? 0 : Math.min(MINUTE, SECOND * 2 ** (turn.failures - 2));
  change.dispatch(listen, turn, { key: turn.name, pool: turn.name, at: change.now + wait });
}

/** Buttons that do nothing are found out at 03:00, unless something says so before. */
async function setTrouble(change: Change, name: string, trouble?: { destination: string; why: string }): Promise<void> {
  const row = await rowNamed(change, name);
  if (!row || Boolean(row.troubled) === Boolean(trouble)) return;
  await updateRow(change, name, { troubled: trouble ? 1 : 0 });
  await raise(change, OWN_INTEGRATION, [
    {
      key: name,
      status: trouble ? 'firing' : 'resolved',
      severity: 'warning',
      title: trouble ? `Buttons do not work on destination ${trouble.destination}` : 'Buttons work again',
      message: trouble ? `tocsin cannot listen for answers there: ${trouble.why}. It keeps trying.` : '',
      labels: { alertname: 'ListenerDown', ...(trouble && { destination: trouble.destination }) },
    },
  ]);
}

/** Fires as soon as the config no longer wants this connection, without waiting for a lease to be renewed. */
function untilUnwanted(engine: Engine, name: string): { end: AbortController; stop(): void } {
  const end = new AbortController();
  let version: number | undefined;
  const look = async (): Promise<void> => {
    const now = await engine.view();
    if (now.config.version !== version && !wanted(now).has(name)) end.abort();
    version = now.config.version;
  };
  return { end, stop: engine.store.onCommit(() => look().catch(() => {})) };
}

/** A job's lease is what makes one daemon the listener, and another take over when it dies. */
export const listen: Errand<Turn> = {
  kind: 'replies.listen',
  standing: true,
  async run({ name, failures }, { engine, signal }): Promise<Conclusion> {
    const view = await engine.view();
    const [found, row] = [wanted(view).get(name), await rowNamed(view, name)];
    if (!found || !row || !started.has(engine)) return async () => {};
    const { destination, listener } = found;
    const { end, stop } = untilUnwanted(engine, name);
    const cutOff = (): void => end.abort();
    signal.addEventListener('abort', cutOff);
    if (signal.aborted) cutOff();
    let since: number | undefined;
    const connected = async (): Promise<void> => {
      since = engine.store.clock.now();
      if (row.troubled) await engine.change(TOCSIN, (change) => setTrouble(change, name));
    };
    const why = await listener
      .listen({ ...hearingOf(view, row, destination, end.signal), connected })
      .then(() => undefined, messageOf)
      .finally(stop);
    if (why && !end.signal.aborted)
      engine.parts.log.warn({ destination: destination.name, why }, 'cannot listen for answers');
    return async (change, held) => {
      if (!held) return;
      const sound = end.signal.aborted || (since !== undefined && change.now - since >= STEADY);
      const next = { name, failures: sound ? 0 : failures + 1 };
      if (why && since === undefined && next.failures >= FAILURES_BEFORE_ALERT) {
        await setTrouble(change, name, { destination: destination.name, why });
      }
      open(change, next);
    };
  },
};

export const followConfig = on([configChanged], async (change) => {
  const names = wanted(change);
  const rows = await change.db.selectFrom('listeners').select('name').where('name', 'like', `${PREFIX}%`).execute();
  for (const { name } of rows) {
    if (names.delete(name)) continue;
    await setTrouble(change, name);
    change.cancel(name);
    await change.db.deleteFrom('listeners').where('name', '=', name).execute();
  }
  for (const name of names.keys()) {
    await change.db.insertInto('listeners').values({ name, troubled: 0 }).execute();
    open(change, { name, failures: 0 });
  }
});
