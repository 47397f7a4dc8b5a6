import { lines } from '../../contract/text.ts';
import type { Message, Sending } from '../../engine/delivery/service.ts';
import { publicUrl } from '../../engine/links.ts';
import { actLink, packNumbers } from '../act-link.ts';
import { isLoopback } from '../addresses.ts';
import { type Card, cardOf, commandHint } from '../card.ts';
import { defineService } from '../define.ts';
import { fit, fitBetween } from '../fit.ts';
import { withReceipt } from '../outcome.ts';
import { create, type Settings, settings, TWILIO } from './api.ts';
import { poller } from './poller.ts';
import { askForKey, say, spoken, twiml } from './speech.ts';

/** Three segments of GSM-7. Twilio takes 1,600 characters, but carriers lose long texts more often. */
const LONGEST_TEXT = 450;

async function textOf(message: Message, card: Card, { destination, engine }: Sending<Settings>): Promise<string> {
  const { config } = await engine.view();
  const link = config.settings.public_url ? await actLink(message, engine) : undefined;
  const [first, ...rest] = card.groups;
  const reply =
    rest.length > 0
      ? `Reply ACK to acknowledge all ${card.groups.length}`
      : `Reply ACK ${first?.number} to acknowledge`;
  const hint = card.alarm && (destination.replies === 'off' ? commandHint(card) : reply);
  const details = card.alarm || message.news === 'notice' ? card.details : '';
  return lines(fitBetween([lines(fit(card.headline, 160), card.status), details, hint], LONGEST_TEXT), link?.url);
}

async function callOf(message: Message, card: Card, { destination, engine }: Sending<Settings>): Promise<string> {
  const view = await engine.view();
  const words = spoken(message, card);
  if (!card.alarm) return twiml(say(words, 2));
  // A key press is a request from Twilio, which must be able to reach this daemon.
  const reachable = view.config.settings.public_url || isLoopback(destination.url ?? TWILIO);
  const owner = view.config.list('users').find(({ contacts }) => destination.to && contacts?.phone === destination.to);
  const link = reachable ? await actLink(message, engine, message.to?.name ?? owner?.name) : undefined;
  if (link) {
    return askForKey(words, `${publicUrl(view)}/twilio/${encodeURIComponent(destination.name)}/key/${link.token}`);
  }
  const how = destination.replies === 'off' ? 'use tocsin' : 'text A C K to this number';
  return twiml(say(`${words} To acknowledge, ${how}.`, 3));
}

export const twilio = defineService({
  type: 'twilio',
  settings,
  wakes: true,
  lacks: ({ to }) => (to ? undefined : 'to'),
  channels: () => ['sms', 'call'],
  poller,
  async send(message, sending) {
    const { destination, engine } = sending;
    const To = message.to?.address ?? destination.to;
    if (!To) return { result: 'rejected', reason: 'the destination has no `to` number of its own; set one' };
    const card = await cardOf(message, engine);
    // Nobody is rung to hear that it is over: whoever was called gets the end as a text.
    const rings = (message.to?.channel ?? destination.by) === 'call' && message.news !== 'resolved';
    const kind = rings ? 'Calls' : 'Messages';
    const form: Record<string, string> = rings
      ? { To, Twiml: await callOf(message, card, sending) }
      : { To, Body: await textOf(message, card, sending) };
    const { outcome, sid = '' } = await create(kind, form, sending);
    return withReceipt(outcome, { kind, sid, to: To, groups: packNumbers(card.groups.map(({ number }) => number)) });
  },
});
