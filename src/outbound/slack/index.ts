import { STATES } from '../../contract/words.ts';
import type { Message, Outcome, Sending } from '../../engine/delivery/service.ts';
import { httpCall } from '../../engine/http-call.ts';
import { cardOf } from '../card.ts';
import { defineService } from '../define.ts';
import { jsonIn, outcomeOf, withReceipt } from '../outcome.ts';
import { callSlack, type Settings, settings } from './api.ts';
import { slackMessage, slackText } from './blocks.ts';
import { socketMode } from './socket.ts';

async function postToWebhook(
  message: Message,
  { destination, engine, now, signal }: Sending<Settings>,
): Promise<Outcome> {
  const json = slackMessage(message, await cardOf(message, engine), { mention: destination.mention });
  const answer = await httpCall({ url: destination.url ?? '', json, signal });
  const { ok, error } = jsonIn<{ ok: boolean; error: string }>(answer);
  if (answer.status === 200 && ok === false) return { result: 'rejected', reason: `Slack answered ${error}` };
  return outcomeOf(answer, now);
}

async function postAsBot(message: Message, sending: Sending<Settings>): Promise<Outcome> {
  const { destination, engine } = sending;
  const card = await cardOf(message, engine);
  const content = slackMessage(message, card, {
    mention: destination.mention,
    buttons: Boolean(destination.app_token),
  });
  const earlier = message.news === 'notice' ? undefined : message.receipt;
  if (earlier && message.news !== 'firing') {
    const { outcome } = await callSlack('chat.update', { ...earlier, ...content, parse: 'none' }, sending);
    // Someone may have deleted the message; the news is then posted anew.
    if (outcome.result !== 'rejected') return withReceipt(outcome, earlier);
  }
  const to = message.to?.address ?? destination.channel;
  if (!to) return { result: 'rejected', reason: 'the destination has no `channel` of its own; set one' };
  const post = { channel: to, ...content, unfurl_links: false, unfurl_media: false };
  const { outcome, channel, ts } = await callSlack('chat.postMessage', post, sending);
  if (earlier && message.news === 'firing' && outcome.result === 'delivered') {
    // An edit notifies nobody, so a repeat is a new message. The old one must not go on saying "firing" for ever.
    const text = `${slackText(card.headline, 500)}\nPaged again; see the newer message.`;
    await callSlack('chat.update', { ...earlier, text, blocks: [], parse: 'none' }, sending).catch(() => {});
  }
  return withReceipt(outcome, channel && ts ? { channel, ts } : undefined);
}

/** An incoming webhook, or with `bot_token` an app that keeps its messages up to date. */
export const slack = defineService({
  type: 'slack',
  settings,
  check({ url, bot_token, app_token, channel }, { refuse }) {
    if (bot_token) {
      if (url?.includes('/services/'))
        refuse(['url'], 'a bot does not post to a webhook; write `url: null` to drop it');
      return;
    }
    if (!url) refuse([], "give `url`, an incoming webhook's address, or `bot_token`");
    if (app_token) refuse(['app_token'], 'buttons and slash commands need `bot_token` too');
    if (channel) refuse(['channel'], 'a webhook posts to its own channel; choosing one needs `bot_token`');
  },
  lacks: ({ bot_token, channel }) => (bot_token && !channel ? 'channel' : undefined),
  channels: ({ bot_token }) => (bot_token ? ['slack'] : []),
  follows: ({ bot_token }) => (bot_token ? [...STATES] : ['resolved']),
  listener: socketMode,
  send: (message, sending) => (sending.destination.bot_token ? postAsBot : postToWebhook)(message, sending),
});
