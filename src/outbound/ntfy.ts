import { z } from 'zod';
import { SECOND } from '../contract/duration.ts';
import { address, secret } from '../contract/fields.ts';
import type { Message } from '../engine/delivery/service.ts';
import { httpCall } from '../engine/http-call.ts';
import type { Poller } from '../engine/replies/hearing.ts';
import { type ActLink, actLink, readActLink } from './act-link.ts';
import { act, refused } from './acting.ts';
import { isLoopback, under } from './addresses.ts';
import { type Card, cardOf, commandHint } from './card.ts';
import { defineService } from './define.ts';
import { fit, fitBetween, jsonBytes } from './fit.ts';
import { outcomeOf, withPause, withReceipt } from './outcome.ts';

const topic = z.string().regex(/^[-_A-Za-z0-9]{1,64}$/, 'a topic is 1 to 64 letters, digits, - and _');

const settings = {
  url: address().optional().describe('The server, without a topic; https://ntfy.sh unless given'),
  topic: topic.optional().describe('Where `send` steps go; people have their own'),
  reply_topic: secret(topic).optional().describe('A topic that buttons answer to, when phones cannot reach tocsin'),
  token: secret().optional().describe('An access token'),
};
type Settings = z.infer<z.ZodObject<typeof settings>>;

const rootOf = ({ url = 'https://ntfy.sh' }: Settings): string => under(url, '/');
const headersOf = ({ token }: Settings): Record<string, string> => (token ? { authorization: `Bearer ${token}` } : {});

const LOOKS = {
  critical: { priority: 5, tags: ['rotating_light'] },
  warning: { priority: 4, tags: ['warning'] },
  info: { priority: 3, tags: ['information_source'] },
};

function looksOf({ news, to }: Message, { alarm }: Card): object {
  if (alarm) return { ...LOOKS[alarm], ...(to?.important && { priority: 5 }) };
  return news === 'notice' ? { priority: 3 } : { priority: 2, tags: ['white_check_mark'] };
}

function buttons({ url, token }: ActLink, destination: Settings): object[] {
  const tap = { action: 'http', label: 'Acknowledge', method: 'POST', clear: true };
  if (destination.reply_topic)
    return [{ ...tap, url: under(rootOf(destination), `/${destination.reply_topic}`), body: token }];
  return [
    { ...tap, url, body: 'do=acknowledge' },
    { action: 'view', label: 'More', url },
  ];
}

/** The button publishes the signed token to the reply topic, so whoever else writes there achieves nothing. */
const poller: Poller<Settings> = {
  awaits: ({ reply_topic }, { unanswered }) => Boolean(reply_topic) && unanswered,
  async poll({ destination, engine, signal, cursor, remember }, told) {
    const url = under(rootOf(destination), `/${destination.reply_topic}/json`, { poll: 1, since: cursor ?? 'all' });
    const answer = await httpCall({ url, method: 'GET', headers: headersOf(destination), signal });
    if (answer.status !== 200) throw new Error(`HTTP ${answer.status}`);
    const oldest = told.at(-1)?.at ?? 0;
    // What follows the last line break is empty, or was cut short.
    const taps = answer.bytes
      .toString()
      .split('\n')
      .slice(0, -1)
      .map((line): Published => JSON.parse(line));
    for (const { message = '', time } of taps) {
      // A tap from before these pages was for an earlier time that the group fired.
      if (time * SECOND < oldest - SECOND) continue;
      await engine
        .view()
        .then((view) => readActLink(view, message))
        .then(({ caller, numbers }) => act(engine, caller, { verb: 'acknowledge', numbers, at: time * SECOND }))
        .catch(refused);
    }
    const last = taps.at(-1);
    if (last) await remember(last.id);
  },
};

interface Published {
  id: string;
  time: number;
  message?: string;
}

export const ntfy = defineService({
  type: 'ntfy',
  settings,
  check(destination, { config, warn }) {
    if (destination.reply_topic || config.settings.public_url || isLoopback(rootOf(destination))) return;
    if (!config.list('users').some(({ contacts }) => contacts?.ntfy)) return;
    const fix = 'unless phones can reach that, set `reply_topic` or `settings.public_url`';
    warn([], `the Acknowledge button leads to the address that the daemon listens on; ${fix}`);
  },
  lacks: ({ topic }) => (topic ? undefined : 'topic'),
  channels: () => ['ntfy'],
  async send(message, { destination, engine, now, signal }) {
    const to = message.to?.address ?? destination.topic;
    if (!to) return { result: 'rejected', reason: 'the destination has no `topic` of its own; set one' };
    const [card, link] = [await cardOf(message, engine), await actLink(message, engine)];
    const json = {
      topic: to,
      title: fit(card.headline, 250, jsonBytes),
      // Past 4,096 bytes it would turn into an attachment, and the whole request may hold 8,192.
      message: fitBetween([card.status, card.details, link ? '' : commandHint(card)], 4000, jsonBytes) || '-',
      ...looksOf(message, card),
      actions: [
        ...(link ? buttons(link, destination) : []),
        ...(card.link ? [{ action: 'view', label: 'Source', url: card.link }] : []),
      ],
    };
    const answer = await httpCall({ url: rootOf(destination), headers: headersOf(destination), json, signal });
    return withReceipt(withPause(outcomeOf(answer, now), answer, 5 * SECOND), link && { buttons: 1 });
  },
  poller,
});
