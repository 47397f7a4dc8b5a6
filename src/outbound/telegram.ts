import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { SECOND } from '../contract/duration.ts';
import { address, secret } from '../contract/fields.ts';
import { lines } from '../contract/text.ts';
import { STATES } from '../contract/words.ts';
import type { Message, Outcome, Sending } from '../engine/delivery/service.ts';
import { httpCall } from '../engine/http-call.ts';
import type { Listening } from '../engine/replies/hearing.ts';
import { actFrom, verbIn } from './acting.ts';
import { under } from './addresses.ts';
import { cardOf } from './card.ts';
import { defineService } from './define.ts';
import { fit, fitBetween } from './fit.ts';
import { jsonIn, outcomeOf, withReceipt } from './outcome.ts';

const settings = {
  url: address().optional().describe('https://api.telegram.org unless given'),
  token: secret(
    z
      .string()
      .max(200)
      .regex(/^\d+:[\w-]+$/, "expected a bot's token, such as 123456:ABC-DEF"),
  ),
  chat: z
    .union([z.string().min(1).max(100), z.int()])
    .optional()
    .describe('The chat id that `send` steps go to'),
  buttons: z.boolean().optional().describe("False if another program reads this bot's updates"),
};
type Settings = z.infer<z.ZodObject<typeof settings>>;

const LONG_POLL = 50;

interface Said<Result> {
  result: Result;
  description: string;
  parameters: { retry_after?: number; migrate_to_chat_id?: number };
}

async function callBot<Result>(
  method: string,
  json: object,
  { destination, now, signal }: Sending<Settings>,
  timeout?: number,
): Promise<Partial<Said<Result>> & { outcome: Outcome; status: number }> {
  const url = under(destination.url ?? 'https://api.telegram.org', `/bot${destination.token}/${method}`);
  const answer = await httpCall({ url, json, signal, timeout });
  const said = jsonIn<Said<Result>>(answer);
  const outcome = outcomeOf(answer, now, said.description);
  if (outcome.result === 'retry' && said.parameters?.retry_after) outcome.after = said.parameters.retry_after * SECOND;
  return { ...said, outcome, status: answer.status };
}

function keyboardOf(message: Message): object[][] {
  if (message.news === 'notice' || message.news === 'resolved') return [];
  const button = (text: string, verb: string): object => ({ text, callback_data: `${verb} ${message.group.number}` });
  const others = [button('Silence 1h', 'silence'), button('Resolve', 'resolve')];
  return message.news === 'acknowledged' ? [others] : [[button('Acknowledge', 'acknowledge')], others];
}

async function send(message: Message, sending: Sending<Settings>): Promise<Outcome> {
  const { destination, engine } = sending;
  const card = await cardOf(message, engine);
  // With no parse_mode, nothing in the text is markup.
  const content = {
    text: fitBetween([lines(fit(card.headline, 600), card.status), card.details, card.link], 4096),
    reply_markup: { inline_keyboard: destination.buttons === false ? [] : keyboardOf(message) },
    link_preview_options: { is_disabled: true },
  };
  const earlier = message.news === 'notice' ? undefined : message.receipt;
  if (earlier && !card.alarm) {
    const { outcome, description } = await callBot('editMessageText', { ...earlier, ...content }, sending);
    if (description?.includes('message is not modified')) return { result: 'delivered', receipt: earlier };
    // Someone may have deleted the message; the news is then sent anew.
    if (outcome.result !== 'rejected') return withReceipt(outcome, earlier);
  }
  let chat_id = message.to?.address ?? destination.chat;
  if (!chat_id) return { result: 'rejected', reason: 'the destination has no `chat` of its own; set one' };
  const post = { ...content, disable_notification: !card.alarm && message.news !== 'notice' };
  let said = await callBot<{ message_id: number }>('sendMessage', { chat_id, ...post }, sending);
  if (said.parameters?.migrate_to_chat_id) {
    chat_id = said.parameters.migrate_to_chat_id;
    said = await callBot('sendMessage', { chat_id, ...post }, sending);
  }
  if (earlier && card.alarm && said.result) {
    // An edit notifies nobody, so a repeat is a new message. The old one must not go on saying "firing" for ever.
    const text = `${fit(card.headline, 600)}\nPaged again; see the newer message.`;
    await callBot('editMessageText', { ...earlier, text }, sending).catch(() => {});
  }
  return withReceipt(said.outcome, said.result && { chat_id, message_id: said.result.message_id });
}

interface Update {
  update_id: number;
  callback_query?: { id: string; from: { id: number }; data?: string };
  message?: { chat: { id: number }; text?: string };
}

async function hear({ callback_query: press, message }: Update, listening: Listening<Settings>): Promise<void> {
  // Telegram shows nobody their own id, and the config needs it.
  if (message?.text?.match(/^\/start\b/)) {
    const { id } = message.chat;
    await callBot('sendMessage', { chat_id: id, text: `This chat's id for tocsin is "${id}".` }, listening).catch(
      () => {},
    );
  }
  const [word, number] = press?.data?.split(' ') ?? [];
  const verb = verbIn(word);
  if (!press || !verb) return;
  const account = { contact: 'telegram', id: String(press.from.id) } as const;
  const { done, text } = await actFrom(listening.engine, account, { verb, numbers: [Number(number)] });
  const answer = { callback_query_id: press.id, text: fit(text, 200), show_alert: !done };
  await callBot('answerCallbackQuery', answer, listening).catch(() => {});
}

const TROUBLES: Record<number, string> = {
  401: 'Telegram does not know the token',
  409: "a webhook or another program takes this bot's updates; stop it, or set `buttons: false`",
};

async function listen(listening: Listening<Settings>): Promise<void> {
  let offset = Number(listening.cursor ?? 0);
  // The first request returns at once, to learn whether Telegram will have us.
  for (let timeout = 0; !listening.signal.aborted; timeout = LONG_POLL) {
    const began = performance.now();
    const asked = { offset, timeout, allowed_updates: ['callback_query', 'message'] };
    const { result, status } = await callBot<Update[]>('getUpdates', asked, listening, (timeout + 15) * SECOND);
    if (!Array.isArray(result)) throw new Error(TROUBLES[status] ?? `HTTP ${status}`);
    if (timeout === 0) await listening.connected();
    for (const update of result) {
      await hear(update, listening);
      offset = update.update_id + 1;
      await listening.remember(String(offset));
    }
    if (result.length > 0) continue;
    // All is confirmed. After a quiet week Telegram numbers its updates anew, and an old offset would skip them.
    offset = 0;
    await listening.remember('0');
    // A proxy that will not hold a request open must not be asked in a tight loop.
    if (timeout > 0 && performance.now() - began < SECOND) await sleep(SECOND, undefined, { signal: listening.signal });
  }
}

export const telegram = defineService({
  type: 'telegram',
  settings,
  lacks: ({ chat }) => (chat ? undefined : 'chat'),
  channels: () => ['telegram'],
  follows: () => [...STATES],
  send,
  listener: { account: ({ url, token, buttons }) => (buttons === false ? undefined : `${url} ${token}`), listen },
});
