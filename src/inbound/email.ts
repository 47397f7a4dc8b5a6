import { SECOND } from '../contract/duration.ts';
import { messageOf } from '../contract/errors.ts';
import { raise } from '../engine/alerts/ingest.ts';
import { namedGroup } from '../engine/alerts/lookup.ts';
import { type Engine, TOCSIN } from '../engine/kernel.ts';
import { parseEmail, readEmail } from './email-message.ts';
import { EMAIL_TYPE, serveEmail } from './email-server.ts';
import { defineSender } from './sender.ts';

const RETRY_MS = 30 * SECOND;
const FINDING = 'tocsin smtp server';

/** Mail that cannot arrive is alerts lost unseen, so each email integration pages for it. */
async function report(engine: Engine, fault: string | undefined): Promise<void> {
  const view = await engine.view();
  for (const { name, type } of view.config.list('integrations')) {
    if (type !== EMAIL_TYPE) continue;
    const open = (await namedGroup(view, name, { fingerprint: FINDING }))?.open ?? false;
    if (open === Boolean(fault)) continue;
    const finding = {
      key: FINDING,
      status: fault ? 'firing' : 'resolved',
      title: 'tocsin cannot receive email',
      message: `${fault ?? 'The SMTP server listens again'}. Check settings.inbound_email.`,
      severity: 'critical',
      labels: { alertname: 'InboundEmailDown' },
      verbatim: true,
    } as const;
    await engine.change(TOCSIN, (change) => raise(change, name, [finding]));
  }
}

/** Keeps an SMTP server as `settings.inbound_email` asks: none until it is set, and a new one when it changes. */
async function followSettings(engine: Engine): Promise<() => Promise<void>> {
  let running: { settings: string | undefined; stop(): Promise<void> } | undefined;
  let retry: NodeJS.Timeout | undefined;
  let version = engine.store.counters.config;
  let turn = Promise.resolve();
  let stopped = false;

  async function align(): Promise<void> {
    const wanted = (await engine.view()).config.settings.inbound_email;
    const settings = JSON.stringify(wanted);
    if (stopped || (running && running.settings === settings)) return;
    clearTimeout(retry);
    await running?.stop();
    running = undefined;
    let fault: string | undefined;
    try {
      running = { settings, stop: wanted ? await serveEmail(engine, wanted) : async () => {} };
    } catch (error) {
      fault = `The SMTP server cannot start on ${wanted?.listen}: ${messageOf(error)}`;
      retry = setTimeout(alignInTurn, RETRY_MS).unref();
    }
    await report(engine, fault);
  }

  function alignInTurn(): void {
    turn = turn.then(align).catch((error) => engine.parts.log.warn({ err: error }, 'could not set up inbound email'));
  }

  const unsubscribe = engine.store.onCommit(() => {
    if (version === engine.store.counters.config) return;
    version = engine.store.counters.config;
    alignInTurn();
  });
  alignInTurn();
  await turn;
  return async () => {
    stopped = true;
    unsubscribe();
    await turn;
    clearTimeout(retry);
    await running?.stop();
  };
}

export const email = defineSender({
  type: EMAIL_TYPE,
  read: readEmail,
  rehearse: async (body) => ({ payload: typeof body === 'string' ? await parseEmail(body) : body }),
  address(key, { settings: { inbound_email: server } }) {
    return server ? `mailto:${key}@${server.domain ?? 'tocsin.localhost'}` : null;
  },
  check(_, { config, warn }) {
    if (!config.settings.inbound_email) warn([], 'no mail can arrive until settings.inbound_email.listen is set');
  },
  start: followSettings,
  endpoints: [],
});
