// What a trigger and a node are. Each is one file, and one line in triggers/index.ts or nodes/index.ts.

import type { z } from 'zod';
import { type Fields, isFields } from '../../contract/json.ts';
import type { ServiceName } from '../../contract/workflows/index.ts';
import type { Payload } from '../../contract/workflows/runs.ts';
import type { Change, View } from '../kernel.ts';
import type { SecretReader } from '../secrets/reader.ts';
import type { RunRow } from './tables.ts';

/** Makes one printed value safe for its place. `before` is the text so far. */
export type Escape = (printed: string, before: string) => string;

interface Described<Settings> {
  name: string;
  aliases?: string[];
  about: string;
  fields: z.ZodObject & z.ZodType<Settings>;
  example: { type: string; data: unknown };
  /** It needs a connection of this type. */
  service?: ServiceName;
  /** Fields that are written and, with the rest as it is, have no effect. Each is a warning. */
  ignores?(written: Fields): [field: string, why: string][];
}

/** Something that happened, for the triggers that hear its source. */
export interface News {
  source: string;
  type: string;
  data: Fields;
  title?: string;
  group?: number;
  incident?: number;
  /** The connection that it came through. */
  through?: string;
  /** What it is about, where one thing starting a workflow over and over can only be a loop. */
  subject?: string;
  /** Only for this canvas. */
  canvas?: string;
  /** The actor of the change that it tells of. */
  cause: string;
}

export interface TriggerKind<Settings = Fields> extends Described<Settings> {
  hears?: string;
  accepts?(settings: Settings, news: News): boolean;
}

export interface Output {
  channel: string;
  type: string;
  data: unknown;
}

export type Outcome<Memo = unknown> = { note?: string; memo?: Memo } & (
  | { outputs: Output[] }
  /** Rests until then, or with null until a person or another branch comes. */
  | { wait: number | null }
  /** Calls `reach` or `act` at this time. */
  | { reach: number }
);

/** One item at its node, within a commit. */
export interface Step<Settings, Memo = unknown> {
  change: Change;
  settings: Settings;
  /** What the item's last outcome kept. */
  memo: Memo | undefined;
  run: Readonly<RunRow>;
  canvas: string;
  node: string;
  startedAt: number;
  /** What has reached it, in order. Only a merge has several. */
  inputs: (Payload & { node: string; item: number })[];
  /** The nodes that have an edge to it. */
  sources: { id: string; name: string }[];
  evaluate(expression: string): unknown;
  holds(condition: string): boolean;
  render(template: string, safe?: Escape): string;
  /** Fills in each text of a value. A lone expression keeps its type. */
  typed(value: unknown): unknown;
}

/** One attempt at reaching outside, with no commit open. Whatever `secrets` reads is masked in the outcome. */
export interface Reaching<Settings, Memo = unknown> {
  view: View;
  settings: Settings;
  memo: Memo | undefined;
  secrets: SecretReader;
  signal: AbortSignal;
  /** The attempt before never reported back, so it may have had its effect. */
  interrupted: boolean;
  /** The same on every attempt. */
  key: string;
  actor: string;
  /** The connection that the node names, if it does. */
  connection: string | undefined;
}

/** How a field's `{{ }}` is treated. A field that is not listed is filled in as text. */
export type Filling =
  /** It has no braces: the node evaluates it. */
  | 'expression'
  /** The node renders it. */
  | 'late'
  /** Never filled in, such as the name of a secret. */
  | 'fixed'
  | Escape;

/** A throw from any of its functions fails the item. */
export interface NodeKind<Settings = Fields, Memo = unknown> extends Described<Settings> {
  channels: string[];
  /** Names that older canvases give its channels. */
  oldChannels?: Record<string, string>;
  filling?: Record<string, Filling>;
  /** Refuses a field as it is written. */
  check?(written: Fields): [field: string, message: string] | undefined;
  /** Throws if the daemon lacks something that it names, which is a warning on saving. Expressions are not filled in. */
  needs?(view: View, written: Settings): unknown;
  /** Further ways to read its payload, as older canvases and SuperPlane's manual do. */
  alsoReads?(data: Fields, input: unknown): unknown;
  /** It takes time, so it has a queue. So has any node that reaches or acts. */
  waits?: boolean;
  /** One item takes all that a run sends it, and `start` is called for each arrival. */
  gathers?: boolean;
  pushable?: boolean;
  start?(step: Step<Settings, Memo>): Outcome<Memo> | Promise<Outcome<Memo>>;
  /** Its wait is over, or `by` pushed it through. */
  wake?(step: Step<Settings, Memo>, by?: string): Outcome<Memo> | Promise<Outcome<Memo>>;
  /** Changes tocsin itself, exactly once, in a commit of its own whose actor is the run. */
  act?(step: Step<Settings, Memo>): Promise<Outcome<Memo>>;
  reach?(reaching: Reaching<Settings, Memo>): Promise<Outcome<Memo>>;
}

export function defineNode<Settings, Memo = undefined>(kind: NodeKind<Settings, Memo>): NodeKind {
  return kind as unknown as NodeKind;
}

export function defineTrigger<Settings>(kind: TriggerKind<Settings>): TriggerKind {
  return kind as unknown as TriggerKind;
}

export function emit(channel: string, type: string, data: unknown, note?: string): Outcome<never> {
  return { outputs: [{ channel, type, data }], note };
}

/** `dig(body, 'data.issue.title')`, for payloads whose shape nothing promises. */
export function dig(value: unknown, path: string): unknown {
  return path.split('.').reduce((owner, key) => (isFields(owner) ? owner[key] : undefined), value);
}
