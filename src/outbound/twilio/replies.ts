import { parseDuration } from '../../contract/duration.ts';
import type { Engine } from '../../engine/kernel.ts';
import type { Told } from '../../engine/replies/hearing.ts';
import { unpackNumbers } from '../act-link.ts';
import { act, ownerOf, refused, type Wish } from '../acting.ts';
import { fit } from '../fit.ts';

export const HELP =
  'tocsin: reply ACK, RESOLVE or SILENCE, with a number to pick a group, as in ACK 142 or SILENCE 142 2h.';

const WORDS: [RegExp, Wish['verb']][] = [
  [/^(a|ack|acked|acknowledge|acknowledged)$/, 'acknowledge'],
  [/^(r|res|resolve|resolved)$/, 'resolve'],
  [/^(s|silence|snooze)$/, 'silence'],
];

/** `ack`, `Ack #142.`, `resolve 141, 142`, `silence 142 for 2h`. Only the first line counts: phones add signatures. */
export function readReply(text: string): Wish | undefined {
  const line =
    text
      .trim()
      .split('\n')[0]
      ?.toLowerCase()
      .replace(/^([a-z]+)(?=\d)/, '$1 ') ?? '';
  const [word = '', ...rest] = line
    .replace(/[.!]+\s*$/, '')
    .split(/[\s,#]+/)
    .filter(Boolean);
  const verb = WORDS.find(([pattern]) => pattern.test(word))?.[1];
  if (!verb) return undefined;
  const wish: Wish = { verb, numbers: [] };
  for (const part of rest) {
    if (/^[1-9]\d{0,11}$/.test(part)) wish.numbers.push(Number(part));
    else if (verb === 'silence' && parseDuration(part)) wish.length = part;
    else if (part !== 'for') return undefined;
  }
  return wish;
}

export interface Reply {
  from: string;
  body: string;
  at: number;
}

/** Acts on a text, and gives what to text back. A stranger gets no answer: each would cost money. */
export async function hearReply(engine: Engine, { from, body, at }: Reply, told: Told[]): Promise<string | undefined> {
  const theirs = told.filter(({ receipt }) => receipt.to === from);
  // A page sent after they wrote is one that they have not seen.
  const last = theirs.find((each) => each.at <= at);
  const caller = await ownerOf(engine, { contact: 'phone', id: from, likely: last?.person }).catch(refused);
  if ('done' in caller) return undefined;
  const wish = readReply(body);
  const numbers = wish?.numbers.length ? wish.numbers : unpackNumbers(String(last?.receipt.groups ?? ''));
  if (!wish || numbers.length === 0) return HELP;
  const { text } = await act(engine, caller, { ...wish, numbers, at }).catch(refused);
  const left = theirs.flatMap(({ group, state }) =>
    state === 'firing' && !numbers.includes(group) ? [`#${group}`] : [],
  );
  return fit(`tocsin: ${text}${left.length > 0 ? ` Still firing: ${[...new Set(left)].join(', ')}.` : ''}`, 300);
}
