import { counted } from '../../contract/text.ts';
import type { Message } from '../../engine/delivery/service.ts';
import { escapeMarkup } from '../../engine/escapes.ts';
import { type Card, cleanLine } from '../card.ts';
import { fit } from '../fit.ts';

export const KEYS: Record<string, string> = { 1: 'acknowledge', 2: 'resolve', 3: 'silence' };

export const twiml = (...verbs: string[]): string =>
  `<?xml version="1.0" encoding="UTF-8"?><Response>${verbs.join('')}</Response>`;

export const say = (words: string, times = 1): string => `<Say loop="${times}">${escapeMarkup(words)}</Say>`;

/** Says the words and the choices twice, for someone who has only just woken, and takes one key. */
export function askForKey(words: string, action: string): string {
  const prompt = say(`${words} Press 1 to acknowledge, 2 to resolve, or 3 to silence for an hour.`, 2);
  const gather = `<Gather numDigits="1" timeout="10" action="${escapeMarkup(action)}">${prompt}</Gather>`;
  return twiml(gather, say('Nothing was acknowledged. Goodbye.'));
}

/** Short enough to listen to, and far within TwiML's 4,000 characters once escaped. */
export function spoken(message: Message, card: Card): string {
  const brief = (text: string): string => fit(cleanLine(text), 300);
  if (message.news === 'notice') return `This is tocsin. ${brief(`${card.headline}. ${card.details}`)}.`;
  const { group, bundled = [] } = message;
  if (!card.alarm) return `This is tocsin. Number ${group.number}, ${brief(group.title)}, is ${message.news}.`;
  const more = bundled.length > 0 ? ` And ${counted(bundled.length, 'more alert group')}.` : '';
  const request = message.request ? `${fit(cleanLine(message.request), 160)}. ` : '';
  return `This is tocsin. ${request}${group.severity} alert, number ${group.number}: ${brief(group.title)}.${more}`;
}
