import { Refusal } from '../contract/errors.ts';
import type { GroupOutcome } from '../contract/groups.ts';
import type { User } from '../contract/people.ts';
import { roleAllows } from '../contract/words.ts';
import type { Caller, Engine } from '../engine/kernel.ts';
import { firedAgainSince } from '../engine/replies/outdated.ts';

const VERBS = ['acknowledge', 'resolve', 'silence'] as const;
type Verb = (typeof VERBS)[number];

export function verbIn(word: unknown): Verb | undefined {
  return VERBS.find((verb) => verb === word);
}

/** What someone asks for from their phone. */
export interface Wish {
  verb: Verb;
  numbers: number[];
  /** Of a silence; an hour unless given. */
  length?: string;
  /** When they asked, if it is heard only later. */
  at?: number;
}

export function callerOf({ name, role, disabled }: User): Caller {
  if (disabled) throw new Refusal('forbidden', `${name} is disabled in tocsin; ask an admin.`);
  return { name, role };
}

/** An account or number that a service vouches for. */
export interface Account {
  contact: 'phone' | 'slack' | 'telegram' | 'pushover';
  id: string;
  /** Settles it when people share the account, as with a duty phone: the one who was paged there. */
  likely?: string | null;
}

export async function ownerOf(engine: Engine, { contact, id, likely }: Account): Promise<Caller> {
  const { config } = await engine.view();
  const owners = config.list('users').filter((user) => user.contacts?.[contact] === id);
  const able = owners.filter((user) => !user.disabled && roleAllows(user.role, 'receiver'));
  const owner = able.find(({ name }) => name === likely) ?? able[0] ?? owners[0];
  if (owner) return callerOf(owner);
  throw new Refusal(
    'unauthorized',
    `No tocsin user has this account; ask an admin to set contacts.${contact} to "${id}".`,
  );
}

/** What came of it, in a sentence for the person who asked. */
export interface Result {
  done: boolean;
  text: string;
}

function resultOf(outcomes: GroupOutcome[]): Result {
  const changed = outcomes.filter((outcome) => outcome.changed);
  const numbers = changed.map(({ number }) => `#${number}`).join(', ');
  const sentences = [
    ...changed.slice(0, 1).map(({ state }) => `${numbers} ${state}.`),
    ...outcomes.flatMap(({ number, reason }) => (reason ? [`#${number}: ${reason}.`] : [])),
  ];
  return { done: changed.length === outcomes.length, text: sentences.join(' ') };
}

/** Acts as that user, so their role is checked and the timeline names them. */
export async function act(engine: Engine, caller: Caller, wish: Wish): Promise<Result> {
  const { verb, length = '1h', at } = wish;
  const outdated = at === undefined ? [] : await firedAgainSince(await engine.view(), wish.numbers, at);
  const numbers = wish.numbers.filter((number) => !outdated.includes(number));
  const input = verb === 'silence' ? { numbers, for: length } : { numbers };
  return resultOf([
    ...(numbers.length > 0 ? await engine.call(`groups.${verb}`, input, caller) : []),
    ...outdated.map(
      (number): GroupOutcome => ({
        number,
        state: 'firing',
        changed: false,
        reason: 'it has fired again since that answer',
      }),
    ),
  ]);
}

/** A refusal is an answer for the person. A store that is down is not: the reply is heard again later. */
export function refused(error: unknown): Result {
  if (!(error instanceof Refusal) || error.code === 'unavailable') throw error;
  return { done: false, text: error.message };
}

export function actFrom(engine: Engine, account: Account, wish: Wish): Promise<Result> {
  return ownerOf(engine, account)
    .then((caller) => act(engine, caller, wish))
    .catch(refused);
}
