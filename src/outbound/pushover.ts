import { z } from 'zod';
import { HOUR, SECOND } from '../contract/duration.ts';
import { address, secret } from '../contract/fields.ts';
import { deliveryReported } from '../contract/replies.ts';
import { STATES } from '../contract/words.ts';
import type { Message, Outcome, Sending } from '../engine/delivery/service.ts';
import { type Call, httpCall } from '../engine/http-call.ts';
import { TOCSIN } from '../engine/kernel.ts';
import type { Poller } from '../engine/replies/hearing.ts';
import { actLink } from './act-link.ts';
import { actFrom } from './acting.ts';
import { under } from './addresses.ts';
import { cardOf, commandHint } from './card.ts';
import { defineService } from './define.ts';
import { fit, fitBetween } from './fit.ts';
import { jsonIn, lookUp, outcomeOf, withReceipt } from './outcome.ts';

const key = z.string().regex(/^[A-Za-z0-9]{30}$/, 'expected 30 letters and digits');

const settings = {
  url: address().optional().describe('https://api.pushover.net unless given'),
  token: secret(key).describe("The application's token"),
  user: secret(key).optional().describe('The user or group key that `send` steps go to; people have their own'),
};
type Settings = z.infer<z.ZodObject<typeof settings>>;

/** The longest that Pushover repeats an emergency. */
const RINGS_FOR = 3 * HOUR;

interface Acknowledgment {
  acknowledged: number;
  acknowledged_by: string;
  /** In epoch seconds. */
  acknowledged_at: number;
}

function request(path: string, { destination, signal }: Sending<Settings>, query = {}): Call {
  return { url: under(destination.url ?? 'https://api.pushover.net', `/1/${path}.json`, query), signal };
}

function readReceipt(ringing: string | number, sending: Sending<Settings>): Promise<Partial<Acknowledgment>> {
  return lookUp(request(`receipts/${ringing}`, sending, { token: sending.destination.token }));
}

async function push(message: Message, sending: Sending<Settings>): Promise<Outcome> {
  const { destination, engine, now } = sending;
  const user = message.to?.address ?? destination.user;
  if (!user) return { result: 'rejected', reason: 'the destination has no `user` of its own; set one' };
  const card = await cardOf(message, engine);
  const emergency = card.alarm === 'critical' || Boolean(card.alarm && message.to?.important);
  const signed = (await actLink(message, engine))?.url ?? '';
  const link = signed.length <= 512 ? signed : '';
  const form = {
    token: destination.token,
    user,
    title: fit(card.headline, 250),
    message: fitBetween([card.status, card.details, emergency || link ? '' : commandHint(card)], 1024) || '-',
    ...(link ? { url: link, url_title: 'Acknowledge, silence or resolve' } : card.link && { url: card.link }),
    priority: emergency ? 2 : card.alarm === 'warning' ? 1 : card.alarm || message.news === 'notice' ? 0 : -1,
    ...(emergency && { retry: 60, expire: RINGS_FOR / SECOND }),
  };
  const answer = await httpCall({ ...request('messages', sending), form });
  const { receipt = '', errors } = jsonIn<{ receipt: string; errors: string[] }>(answer);
  return withReceipt(outcomeOf(answer, now, errors?.toString()), { ringing: encodeURIComponent(receipt) });
}

async function send(message: Message, sending: Sending<Settings>): Promise<Outcome> {
  const ringing = message.news !== 'notice' && message.receipt?.ringing;
  if (ringing) {
    // An emergency rings on until it is cancelled. A new page must not wait for that, though.
    const cancel = { ...request(`receipts/${ringing}/cancel`, sending), form: { token: sending.destination.token } };
    const outcome = await httpCall(cancel).then(
      (answer) => outcomeOf(answer, sending.now),
      () => undefined,
    );
    if (message.news !== 'firing' && !outcome) return { result: 'retry', reason: 'could not stop the ringing' };
    if (message.news !== 'firing' && outcome?.result === 'retry') return outcome;
  }
  const quiet = message.news === 'acknowledged' || message.news === 'silenced';
  return quiet ? { result: 'delivered', receipt: { ringing: '' } } : push(message, sending);
}

const poller: Poller<Settings> = {
  awaits: (_, { receipt, unanswered, at }, now) => Boolean(receipt.ringing) && unanswered && now - at < RINGS_FOR,
  async poll(hearing, told) {
    const { destination, engine } = hearing;
    // Each acknowledgment counts once, or it would undo an unacknowledge.
    const heard = new Set(hearing.cursor?.split(' ') ?? []);
    const latest = new Map(told.toReversed().map((each) => [`${each.group} ${each.person}`, each]));
    for (const { receipt, group, person, state } of [...latest.values()].slice(-50)) {
      const ringing = String(receipt.ringing);
      if (heard.has(ringing)) continue;
      const { acknowledged, acknowledged_by = '', acknowledged_at } = await readReceipt(ringing, hearing);
      if (!acknowledged) continue;
      const account = { contact: 'pushover', id: acknowledged_by, likely: person } as const;
      const at = acknowledged_at ? acknowledged_at * SECOND : undefined;
      const { done, text } = await actFrom(engine, account, { verb: 'acknowledge', numbers: [group], at });
      await hearing.remember([...heard.add(ringing)].slice(-500).join(' '));
      // A responder's answer leaves the group with whoever has it, and is on the timeline already.
      if (done || state === 'acknowledged') continue;
      // A user key is a secret, and the refusal for a stranger quotes it.
      const status = `acknowledged there, but not here: ${text.replace(`"${acknowledged_by}"`, 'their key')}`;
      const data = { destination: destination.name, to: person ?? destination.name, channel: 'pushover', status };
      await engine.change(TOCSIN, async (change) => change.emit(deliveryReported, data, { group }));
    }
  },
};

export const pushover = defineService({
  type: 'pushover',
  settings,
  wakes: true,
  lacks: ({ user }) => (user ? undefined : 'user'),
  channels: () => ['pushover'],
  follows: () => [...STATES],
  send,
  poller,
  acknowledged: async ({ receipt }, sending) =>
    Boolean(receipt?.ringing && (await readReceipt(receipt.ringing, sending)).acknowledged),
});
