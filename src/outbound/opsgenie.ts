import { z } from 'zod';
import { messageOf } from '../contract/errors.ts';
import { address, code, secret } from '../contract/fields.ts';
import { lines, shorten } from '../contract/text.ts';
import { compiled } from '../engine/config/code.ts';
import type { Message, Outcome, Sending } from '../engine/delivery/service.ts';
import { escapeMarkup } from '../engine/escapes.ts';
import { type Call, httpCall } from '../engine/http-call.ts';
import { under } from './addresses.ts';
import { cardOf, cleanLine, keyOf, someLabels } from './card.ts';
import { defineService } from './define.ts';
import { fit, fitBetween } from './fit.ts';
import { jsonIn, outcomeOf, withReceipt } from './outcome.ts';

const settings = {
  url: address().optional().describe('https://api.opsgenie.com unless given'),
  api_key: secret(),
  alias: code('jinja', 2000).optional().describe("A template over `group`; the group's id unless given"),
  tags: z.array(z.string().min(1).max(50)).max(20).optional(),
};
type Settings = z.infer<z.ZodObject<typeof settings>>;

const PRIORITIES = { critical: 'P1', warning: 'P3', info: 'P5' };

/** The alias that it was opened with, though the group or the template has changed since. */
function aliasOf(message: Message, { destination, engine, now }: Sending<Settings>): string {
  if (message.news === 'notice' || !(destination.alias || message.receipt)) return keyOf(message);
  if (message.receipt) return String(message.receipt.alias);
  try {
    const alias = shorten(
      cleanLine(compiled.jinja(destination.alias ?? '').render({ group: message.group }, { now })),
      512,
    );
    // Dots alone would be read as a step up in the address that closes it.
    return /[^.]/.test(alias) ? alias : keyOf(message);
  } catch (error) {
    engine.parts.log.warn({ destination: destination.name, why: messageOf(error) }, 'used the default alias');
    return keyOf(message);
  }
}

function request({ destination, signal }: Sending<Settings>, alias?: string, action = ''): Call {
  const { url = 'https://api.opsgenie.com', api_key } = destination;
  return {
    url: alias
      ? under(url, `/v2/alerts/${encodeURIComponent(alias)}${action}`, { identifierType: 'alias' })
      : under(url, '/v2/alerts'),
    headers: { authorization: `GenieKey ${api_key}` },
    signal,
  };
}

async function send(message: Message, sending: Sending<Settings>): Promise<Outcome> {
  const [card, alias] = [await cardOf(message, sending.engine), aliasOf(message, sending)];
  const group = message.news === 'notice' ? undefined : message.group;
  const change = async (action: string): Promise<Outcome> => {
    const json = { source: 'tocsin', note: escapeMarkup(card.status) };
    return outcomeOf(await httpCall({ ...request(sending, alias, action), json }), sending.now);
  };
  const receipt = { alias, last: message.news };
  if (message.news === 'resolved') return withReceipt(await change('/close'), receipt);
  if (group && !card.alarm) return withReceipt(await change('/acknowledge'), receipt);
  if (message.news === 'firing' && ['acknowledged', 'silenced'].includes(String(message.receipt?.last))) {
    // An acknowledged alert absorbs a repeat and wakes nobody.
    const woken = await change('/unacknowledge');
    if (woken.result === 'retry') return woken;
  }
  // A description is read as HTML.
  const escaped = (text: string): number => escapeMarkup(text).length;
  const description = fitBetween(
    [lines(fit(card.headline, 1000), card.status), card.details, card.link],
    15_000,
    escaped,
  );
  const json = {
    message: fit(card.headline, 130),
    alias,
    description: escapeMarkup(description),
    details: group && someLabels(group),
    tags: sending.destination.tags,
    priority: PRIORITIES[card.alarm ?? 'info'],
    source: 'tocsin',
  };
  return withReceipt(outcomeOf(await httpCall({ ...request(sending), json }), sending.now), receipt);
}

export const opsgenie = defineService({
  type: 'opsgenie',
  settings,
  wakes: true,
  follows: () => ['acknowledged', 'silenced', 'resolved'],
  send,
  async acknowledged(page, sending) {
    const answer = await httpCall({ ...request(sending, aliasOf(page, sending)), method: 'GET' });
    // A closed alert is not found, but nor is one that was never made: only a duplicate page is safe.
    if (answer.status === 404) return false;
    if (answer.status !== 200) throw new Error(`HTTP ${answer.status}`);
    const { data } = jsonIn<{ data: { acknowledged: boolean; status: string } }>(answer);
    return Boolean(data?.acknowledged) || data?.status === 'closed';
  },
});
