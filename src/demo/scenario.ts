import type { Input, OperationName, Output } from '../contract/operations.ts';

/** The person whose console the demo opens. */
export const VIEWER = 'ada';

/** What a scenario can know and do. It reaches the daemon only as a person or a sender would, over HTTP. */
export interface World {
  /** When the viewer sits down. All before it is history. */
  start: number;
  /** The viewer's time zone. */
  zone: string;
  /** A loopback address that takes any message, but for one about a certificate under `/tickets`. */
  sink: string;
  /** The same numbers on every run, from 0 up to 1. */
  random(): number;
  call<Name extends OperationName>(user: string, name: Name, input: Input<Name>): Promise<Output<Name>>;
  /** Posts text or JSON to one of the daemon's paths, and gives the answer. */
  post(path: string, body: string | object, key?: string): Promise<string>;
  /** Keeps a console open as this person until the demo ends. */
  attend(user: string): void;
}

/** The time that has just passed: after `from`, up to and including `to`. */
export interface Beat {
  from: number;
  to: number;
}

export interface Cue {
  /** From `start`; negative in the history. */
  at: number;
  run(now: number): Promise<unknown>;
}

/** One thread of the demo's story. */
export interface Plot {
  /** Lists by their key in a config file. Those of all scenarios are applied together. */
  config?: Record<string, object[]>;
  cues?: Cue[];
  /** Texts by file name, left in the demo's home beside `team.yaml`, its whole config. */
  files?: Record<string, string>;
  /** Called each time the clock moves: by hours, then minutes, and every few seconds once it is live. */
  beat?(beat: Beat): Promise<unknown>;
}

export type Scenario = (world: World) => Plot;

/** The multiples of `period` within a beat. */
export function every(period: number, { from, to }: Beat): number[] {
  const first = Math.floor(from / period) + 1;
  return Array.from({ length: Math.max(0, Math.floor(to / period) - first + 1) }, (_, at) => (first + at) * period);
}

/** How busy the shop is, around 1: least at 03:00 UTC and most at 15:00. */
export function trade(time: number): number {
  return 1 + 0.3 * Math.cos((2 * Math.PI * (time / 3_600_000 - 15)) / 24);
}
