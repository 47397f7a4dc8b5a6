import { SECOND } from '../../contract/duration.ts';
import { TOCSIN } from '../../engine/kernel.ts';
import type { Listener, Listening } from '../../engine/replies/hearing.ts';
import { mentionIn } from '../../engine/workflows/services/slack.ts';
import { takeDelivery } from '../../engine/workflows/starts.ts';
import { callSlack, type Settings } from './api.ts';
import { runCommand, type Slash } from './commands.ts';
import { type Handled, type Interaction, interact } from './interactions.ts';

/** Slack pings more often than this, so a longer silence is a dead connection. */
const LONGEST_SILENCE = 30 * SECOND;

type Frame = { envelope_id?: string } & (
  | { type: 'hello' | 'disconnect' }
  | { type: 'events_api'; payload?: Record<string, unknown> }
  | { type: 'interactive'; payload: Interaction }
  | { type: 'slash_commands'; payload: Slash }
);

async function handle(frame: Frame, listening: Listening<Settings>): Promise<Handled> {
  if (frame.type === 'hello') await listening.connected();
  const mention = frame.type === 'events_api' && mentionIn(frame.payload ?? {});
  if (mention) {
    await listening.engine.change(TOCSIN, (change) =>
      takeDelivery(change, 'slack', listening.destination.name, mention),
    );
  }
  if (frame.type === 'interactive') return interact(frame.payload, listening);
  return frame.type === 'slash_commands' ? { payload: await runCommand(frame.payload, listening.engine) } : {};
}

async function listen(listening: Listening<Settings>): Promise<void> {
  const { destination, engine, signal } = listening;
  const { url, error } = await callSlack('apps.connections.open', {}, listening, destination.app_token);
  if (!url || !URL.canParse(url)) throw new Error(`Slack gave no connection (${error ?? 'no reason given'})`);
  const { WebSocket } = await import('ws');
  signal.throwIfAborted();
  const socket = new WebSocket(url, { handshakeTimeout: 15 * SECOND, maxPayload: 2 ** 20 });
  const { clock } = engine.store;
  const underWay = new Set<Promise<void>>();
  const hangUp = (): void => socket.terminate();
  let stopWatching = clock.at(clock.now() + LONGEST_SILENCE, hangUp);
  const alive = (): void => {
    stopWatching();
    stopWatching = clock.at(clock.now() + LONGEST_SILENCE, hangUp);
  };

  async function receive(text: string): Promise<void> {
    const frame: Frame = JSON.parse(text);
    if (frame.type === 'disconnect') {
      await Promise.all(underWay);
      return socket.close();
    }
    // Slack is answered only once the change is on disk; otherwise it shows the person an error, which is the truth.
    const { payload, afterwards } = await handle(frame, listening);
    if (frame.envelope_id) socket.send(JSON.stringify({ envelope_id: frame.envelope_id, payload }));
    await afterwards?.();
  }

  let failure: string | undefined;
  socket.on('error', (cause: NodeJS.ErrnoException) => {
    failure = cause.code ?? cause.message;
  });
  socket.on('ping', alive).on('message', (data) => {
    alive();
    const work: Promise<void> = receive(String(data))
      .catch((err) => engine.parts.log.warn({ destination: destination.name, err }, 'could not answer Slack'))
      .finally(() => underWay.delete(work));
    underWay.add(work);
  });
  signal.addEventListener('abort', hangUp);
  await new Promise((resolve) => socket.once('close', resolve));
  stopWatching();
  await Promise.all(underWay);
  if (failure) throw new Error(`the connection to Slack failed (${failure})`);
}

/** Socket Mode: the daemon calls Slack, so buttons and slash commands need no public address. */
export const socketMode: Listener<Settings> = {
  account: ({ url, app_token, bot_token }) => app_token && `${url} ${app_token} ${bot_token}`,
  listen,
};
