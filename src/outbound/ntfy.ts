import { z } from 'zod';
import { SECOND } from '../contract/duration.ts';
import { address, secret } from '../contract/fields.ts';
import type { Message } from '../engine/delivery/service.ts';
import { httpCall } from '../engine/http-call.ts';
import { type ActLink, actLink } from './act-link.ts';
import { under } from './addresses.ts';
import { type Card, cardOf, commandHint } from './card.ts';
import { defineService } from './define.ts';
import { fit, fitBetween, jsonBytes } from './fit.ts';
import { outcomeOf, withPause } from './outcome.ts';

const topic = z.string().regex(/^[-_A-Za-z0-9]{1,64}$/, 'a topic is 1 to 64 letters, digits, - and _');

const settings = {
  url: address().optional().describe('The server, without a topic; https://ntfy.sh unless given'),
  topic: topic.optional().describe('Where `send` steps go; people have their own'),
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

function buttons(link: ActLink): object[] {
  return [
    { action: 'http', label: 'Acknowledge', url: link.url, method: 'POST', body: 'do=acknowledge', clear: true },
    { action: 'view', label: 'More', url: link.url },
  ];
}

export const ntfy = defineService({
  type: 'ntfy',
  settings,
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
        ...(link ? buttons(link) : []),
        ...(card.link ? [{ action: 'view', label: 'Source', url: card.link }] : []),
      ],
    };
    const answer = await httpCall({ url: rootOf(destination), headers: headersOf(destination), json, signal });
    return withPause(outcomeOf(answer, now), answer, 5 * SECOND);
  },
});
