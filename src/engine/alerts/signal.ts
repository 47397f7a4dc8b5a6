import type { z } from 'zod';
import type { Integration } from '../../contract/integrations.ts';
import type { Target } from '../../contract/targets.ts';
import type { Labels, Severity } from '../../contract/words.ts';
import type { Config } from '../config/config.ts';
import type { Checking, Engine, View } from '../kernel.ts';

/** One thing that is wrong, or is no longer. Times are the sender's own, where it gives them. */
export interface Alert {
  /** Tells it from others of its integration. Left out, it is known by its grouping id alone. */
  fingerprint?: string;
  status: 'firing' | 'resolved';
  /** Left out, it is read from the usual labels. */
  severity?: Severity;
  labels: Labels;
  annotations: Labels;
  link?: string;
  startsAt?: number;
  endsAt?: number;
}

export interface Link {
  href: string;
  text: string;
}

/** What one payload says. It takes one route and goes to one group. */
export interface Signal {
  /** Left out, it gets a group of its own. */
  grouping?: string;
  title: string;
  message: string;
  link?: string;
  image?: string;
  /** For the group; left out, those that its alerts share. */
  labels?: Labels;
  /** With none, it is kept and opens nothing. */
  alerts: Alert[];
  /** These three are for CEL routes; left out, they follow from the labels, link and image. */
  tags?: string[];
  links?: Link[];
  images?: Link[];
  /** Owns the group, ahead of the integration's team. */
  team?: string;
  /** Something the sender asked for that could not be done. It shows on the group. */
  problem?: string;
  /** The sender repeats its whole state now and then, so a repeat is no further alert. */
  restates?: boolean;
  /** It names only some of the group's alerts, so the group keeps the labels that all have shared. */
  partial?: boolean;
  /** Why its alerts have ended, when the sender did not say that they had. */
  lapsed?: string;
  /** Everything with this grouping id has recovered, named here or not. */
  closesAll?: boolean;
  /** A recovery always carries the key of its alert, so one for an unknown key closes nothing. */
  exact?: boolean;
  /** The open groups with this grouping id were acknowledged at the sender. */
  acknowledges?: boolean;
  /** Aimed straight at a chain, past the routes. */
  chain?: string;
  /** Aimed straight at people, teams or schedules, past the routes. */
  targets?: Target[];
  /** Picks each person's important or default rules, whatever the chain's steps say. */
  important?: boolean;
  /** Not in the sender's form, so the templates written for that form leave it alone. */
  verbatim?: boolean;
}

/** An integration type, as far as the engine needs to know it. */
export interface SenderFormat<Settings = object> {
  type: string;
  /** Its own keys in an integration's config. */
  settings?: z.ZodRawShape;
  check?(integration: Integration & Settings, checking: Checking<Integration>): void;
  /** Pure, because replay calls it again on the stored payload. Throws a Refusal for a payload it cannot use. */
  read?(payload: unknown, integration: Integration & Settings): Signal;
  /** The path its sender is given. */
  path?(key: string): string;
  /** The whole address, for a sender that speaks no HTTP. */
  address?(key: string, config: Config): string | null;
  /** A shell line that sends an alert to `url`. */
  example?(url: string, key: string): string;
  /** Turns a sample body into the payload that its endpoint would store. It must change nothing. */
  rehearse?(body: unknown, rehearsal: Rehearsal<Settings>): Promise<Rehearsed>;
  /** Starts what it needs besides HTTP, and gives the way to stop that. */
  start?(engine: Engine): Promise<() => Promise<void>>;
}

interface Rehearsal<Settings> {
  view: View;
  integration: Integration & Settings;
  transposer: string | undefined;
  headers: Labels;
}

export interface Rehearsed {
  payload: unknown;
  debug?: string[];
  error?: string;
}

declare module '../kernel.ts' {
  interface Parts {
    senders: readonly SenderFormat[];
  }
}

/** A payload on its way in. */
export interface Arrival {
  integration: string;
  /** Which format read it. */
  format: string;
  payload: unknown;
  signal: Signal;
}
