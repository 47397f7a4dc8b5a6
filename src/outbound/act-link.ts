import { DAY, SECOND } from '../contract/duration.ts';
import { Refusal } from '../contract/errors.ts';
import type { Message } from '../engine/delivery/service.ts';
import type { Caller, Engine, View } from '../engine/kernel.ts';
import { publicUrl, sign, verify } from '../engine/links.ts';
import { callerOf } from './acting.ts';

export const ACT_PATH = '/act';
const PURPOSE = 'act';
const LIFE = DAY;
/** Keeps a link within the 512 characters that Pushover takes, and within one text message's worth of room. */
const LONGEST_LIST = 200;

/** `3-6,9`: a storm's groups are mostly neighbours, so hundreds fit in one link. */
export function packNumbers(numbers: number[]): string {
  const runs: [number, number][] = [];
  for (const number of numbers.toSorted((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last && number <= last[1] + 1) last[1] = number;
    else runs.push([number, number]);
  }
  return runs.map(([from, to]) => (from === to ? from : `${from}-${to}`)).join(',');
}

export function unpackNumbers(packed: string): number[] {
  return packed.split(',').flatMap((run) => {
    const [from = 0, to = from] = run.split('-').map(Number);
    return from > 0 ? Array.from({ length: to - from + 1 }, (_, step) => from + step) : [];
  });
}

export interface ActLink {
  token: string;
  url: string;
}

/** Lets one person act on the groups of one page, for a day. A shared channel gets none: anyone there could use it. */
export async function actLink(
  message: Message,
  engine: Engine,
  person = message.to?.name,
): Promise<ActLink | undefined> {
  const view = await engine.view();
  const user = person === undefined ? undefined : view.config.resource('users', person);
  if (message.news !== 'firing' || !user) return undefined;
  const all = packNumbers([message.group, ...(message.bundled ?? [])].map(({ number }) => number));
  const numbers = all.length <= LONGEST_LIST ? all : all.slice(0, all.lastIndexOf(',', LONGEST_LIST));
  const token = sign(engine, PURPOSE, [user.id, Math.floor((view.now + LIFE) / SECOND), numbers]);
  return { token, url: `${publicUrl(view)}${ACT_PATH}/${token}` };
}

/** The person is looked up anew, so a link stops working when they are disabled, demoted or deleted. */
export function readActLink({ engine, config, now }: View, token: string): { caller: Caller; numbers: number[] } {
  const [id, expires, numbers] = verify(engine, PURPOSE, token) ?? [];
  const user = config.list('users').find(({ name }) => config.resource('users', name)?.id === id);
  if (!user) throw new Refusal('not_found', 'This link is not valid; check that all of it was copied.');
  if (now >= Number(expires) * SECOND) {
    throw new Refusal('forbidden', 'This link has expired; use a newer message, or `tocsin ack`.');
  }
  return { caller: callerOf(user), numbers: unpackNumbers(String(numbers)) };
}
