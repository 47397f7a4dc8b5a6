import type { Trial } from '../../contract/deliveries.ts';
import { SECOND } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { CHANNELS } from '../../contract/personal-rules.ts';
import { roleAllows } from '../../contract/words.ts';
import type { Call, Handlers, View } from '../kernel.ts';
import { atConsole } from '../people/presence.ts';
import { channelsOf, lineTo, serviceOf } from './channels.ts';
import { deliveryOf, envelope } from './outbox.ts';
import { record } from './send.ts';
import type { Notice, Outcome, Recipient } from './service.ts';
import { asRetry } from './service.ts';

const PATIENCE = 20 * SECOND;

/** One attempt, answered at once: a test that arrived an hour late would only confuse. */
async function tryOnce(call: Call, view: View, name: string, to?: Recipient): Promise<Trial> {
  const notice: Notice = {
    ...envelope(view, to),
    news: 'notice',
    title: 'Test from tocsin',
    text: `${call.caller.name} is checking that pages arrive here. Nothing is wrong.`,
  };
  const found = serviceOf(view, name);
  const sending = { engine: view.engine, now: view.now, signal: AbortSignal.timeout(PATIENCE) };
  const sent = await found?.service.send(notice, { ...sending, destination: found.destination }).catch(asRetry);
  const outcome: Outcome =
    sent?.result === 'delivered' ? sent : { result: 'rejected', reason: sent?.reason ?? 'its type is unknown' };
  await call.change(async (change) => {
    const row = deliveryOf(change, name, notice);
    await change.put('deliveries', [row]);
    await record(change, [row], 1, outcome);
  });
  const where = { channel: to?.channel ?? null, destination: name };
  if (outcome.result === 'delivered') return { ...where, result: 'delivered', detail: null };
  return { ...where, result: 'failed', detail: outcome.reason };
}

async function tryPerson(call: Call, view: View, name: string): Promise<Trial[]> {
  const user = view.config.need('users', name);
  if (user.disabled) throw new Refusal('conflict', `${name} is disabled, and never paged; enable them first.`);
  const rules = [...(user.notify?.default ?? []), ...(user.notify?.important ?? [])];
  const named = new Set([...channelsOf(user), ...rules.map((rule) => (typeof rule === 'string' ? rule : rule.by))]);
  const trials = CHANNELS.filter((channel) => named.has(channel)).map((channel): Trial | Promise<Trial> => {
    const line = lineTo(view, user, channel);
    if (typeof line === 'string') return { channel, destination: null, result: 'skipped', detail: line };
    return tryOnce(call, view, line.destination, { name, channel, address: line.address, important: false });
  });
  const detail = (await atConsole(view)).has(name) ? 'attached and in use; not rung' : 'none attached and in use';
  return [{ channel: 'console', destination: null, result: 'skipped', detail }, ...(await Promise.all(trials))];
}

export const trialHandlers: Handlers = {
  async 'notify.test'({ user, destination }, call) {
    const { caller } = call;
    if ((destination || (user && user !== caller.name)) && !roleAllows(caller.role, 'editor')) {
      throw new Refusal('forbidden', `Testing anything but your own channels needs the editor role; ask an admin.`);
    }
    const view = await call.engine.view();
    if (!destination) return tryPerson(call, view, user ?? caller.name);
    return [await tryOnce(call, view, view.config.need('destinations', destination).name)];
  },
};
