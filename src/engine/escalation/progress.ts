import type { PersonalRule } from '../../contract/personal-rules.ts';
import type { Target } from '../../contract/targets.ts';

/** One step as config writes it: its type's key, and perhaps an `id`. */
export type Step = Record<string, unknown>;

/** One person's rules, part of the way through. */
export interface Calling {
  user: string;
  list: 'default' | 'important' | 'none';
  important: boolean;
  /** Those still to run: a copy, so a change of config does not reach them. */
  rules: PersonalRule[];
  at: number;
  /** Who asked for this person, in words; left out when the chain did. */
  request?: string;
}

export interface Fallback {
  from: string;
  to: string;
  after: string;
  at: number;
  /** The message that it stands behind. */
  delivery: number;
  delivered?: boolean;
  /** The service has been asked whether someone acknowledged there, and `at` is how long its answer may take. */
  asked?: boolean;
}

export interface Pause {
  /** Null when only what it watches can end it. */
  until: number | null;
  watches?: 'alerts' | 'schedule';
}

/** What the signal that opened the group asked for. It holds for every run of the chain. */
export interface Aim {
  targets?: Target[];
  important?: boolean;
}

/** All that changes as one group's escalation goes on. Plain JSON. */
export interface Progress {
  /** `closing`: nothing is left to do, but whether anyone was reached hangs on messages still on their way. */
  phase: 'running' | 'closing' | 'ended' | 'unreached' | 'stopped';
  chain: string | null;
  /** Names its round robins, whatever the chain is renamed to. */
  chainId: string;
  aim?: Aim;
  /** The step to run next. */
  position: number;
  pause: Pause | null;
  /** How often each repeat step has gone back. */
  repeats: Record<number, number>;
  /** The chain has paused since it last went back. */
  rested: boolean;
  callings: Calling[];
  fallbacks: Fallback[];
  /** The messages of this run: the first one's id, and how many have no outcome yet. */
  sent: {
    first: number | null;
    waiting: number;
    arrived: boolean;
    troubled: boolean;
    /** Calls of outgoing webhooks with no outcome yet, and whether one was taken. */
    webhooks?: number;
    hooked?: boolean;
  };
  lastResort?: { to: string; delivery: number; arrived: boolean };
  /** Kept only for a chain that counts alerts: how many it has seen, and when the newest came. */
  arrivals?: { seen: number; newest: [at: number, count: number][] };
}

/** It has its own copy of the steps, so a change of config does not reach a running escalation. */
export interface EscalationRow {
  group_number: number;
  steps: string;
  progress: string;
  due_at: number | null;
  watches: string | null;
  /** The chain's id, if it has a round robin: groups that share one take turns from each other. */
  turns: string | null;
}

/** The last turn that a round robin gave. */
export interface TurnRow {
  key: string;
  position: number;
  person: string;
}

declare module '../../store/tables.ts' {
  interface Tables {
    escalations: EscalationRow;
    round_robins: TurnRow;
  }
}

/** What people and services are still owed outlives a restart of the chain, and so does its count of alerts. */
export function freshProgress(chain: string | null, chainId: string, before: Partial<Progress> = {}): Progress {
  const { aim, callings = [], fallbacks = [], arrivals } = before;
  const sent = { first: null, waiting: 0, arrived: false, troubled: false };
  const start = { position: 0, pause: null, repeats: {}, rested: false };
  return { phase: 'running', chain, chainId, aim, ...start, callings, fallbacks, sent, arrivals };
}

/** When the clock next has something for it to do. */
export function dueAt({ phase, pause, callings, fallbacks }: Progress): number | null {
  let due = (phase === 'running' || phase === 'closing' ? pause?.until : null) ?? Number.POSITIVE_INFINITY;
  for (const { at } of callings) due = Math.min(due, at);
  for (const { at } of fallbacks) due = Math.min(due, at);
  return Number.isFinite(due) ? due : null;
}
