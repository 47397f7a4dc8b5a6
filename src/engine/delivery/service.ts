import type { z } from 'zod';
import type { Destination } from '../../contract/deliveries.ts';
import { messageOf } from '../../contract/errors.ts';
import type { Group } from '../../contract/groups.ts';
import type { Channel } from '../../contract/personal-rules.ts';
import type { State } from '../../contract/words.ts';
import type { Checking, Engine } from '../kernel.ts';

export type { Channel };

export interface Recipient {
  name: string;
  channel: Channel;
  /** Their address on that channel: an email address, a phone number, a topic or an account's id. */
  address: string;
  important: boolean;
}

/** Whatever a service needs to find its message again, such as Slack's `ts`. JSON, and never a secret. */
export type Receipt = Record<string, string | number>;

interface Addressed {
  /** The same on every attempt: the idempotency key. */
  id: string;
  /** When it happened, in ISO 8601. */
  at: string;
  /** Left out, it goes to the destination's own channel, topic or recipients. */
  to?: Recipient;
}

/** News of an alert group. */
export interface Page extends Addressed {
  news: State;
  /** As it was when this happened. */
  group: Group;
  /** In a storm, the further groups that this one text or call stands for. */
  bundled?: Group[];
  /** Someone added this person as a responder, in words such as "ada asks you to join". The group may be taken. */
  request?: string;
  /** From the last message about this group that reached this recipient. */
  receipt?: Receipt;
}

/** Plain news that needs no acknowledgment, such as a shift about to start. */
export interface Notice extends Addressed {
  news: 'notice';
  title: string;
  text: string;
}

export type Message = Page | Notice;

export type Outcome =
  | { result: 'delivered'; receipt?: Receipt }
  /** `after` is the least wait that the service asked for, in milliseconds. Replay gives the `wait` on record. */
  | { result: 'retry'; reason: string; after?: number; wait?: number }
  | { result: 'rejected'; reason: string };

export interface Sending<Settings> {
  destination: Destination & Settings;
  engine: Engine;
  now: number;
  signal: AbortSignal;
}

/** A destination type. Reasons end up on timelines, so they never hold a secret or an address with one in it. */
export interface Service<Settings = object> {
  type: string;
  /** Its own keys in a destination's config. */
  settings: z.ZodRawShape;
  check?(destination: Destination & Settings, checking: Checking<Destination>): void;
  /** The personal channels that this destination can carry. */
  channels?(destination: Destination & Settings): Channel[];
  /** The setting that it needs, and does not have, for a message that is not to one person. */
  lacks?(destination: Destination & Settings): string | undefined;
  /** The later states that whoever was told of a group is also told of; only `resolved` unless given. */
  follows?(destination: Destination & Settings, channel?: Channel): State[];
  /** It wakes someone, so a message still waiting is dropped once a person has the group. */
  wakes?: boolean;
  /** A throw counts as `retry`. */
  send(message: Message, sending: Sending<Settings>): Promise<Outcome>;
  /** Whether someone has acknowledged the group in that service, if it can tell; asked before a fallback is used. */
  acknowledged?(page: Page, sending: Sending<Settings>): Promise<boolean | undefined>;
}

declare module '../kernel.ts' {
  interface Parts {
    services: readonly Service[];
  }
}

/** A send that threw may work next time. */
export const asRetry = (error: unknown): Outcome => ({ result: 'retry', reason: messageOf(error) });
