import type { Endpoint } from '../contract/http.ts';
import type { Role } from '../contract/words.ts';
import type { Caller, Engine } from '../engine/kernel.ts';

export interface Context {
  engine: Engine;
  /** Who holds the request's token; refuses a missing token or a role too low. */
  caller(needed?: Role): Promise<Caller>;
}

export type DaemonEndpoint = Endpoint<Context>;
