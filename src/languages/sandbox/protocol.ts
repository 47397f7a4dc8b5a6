/** What the main thread asks of the worker. Without `input` the script is only loaded. */
export interface Request {
  source: string;
  /** JSON text. */
  input?: string;
}

/** `overran` means that the script ran out of time or memory. */
export type Reply = { debug: string[] } & ({ json: string } | { error: string; line?: number; overran?: boolean });

/** The worker's one shared word is this while a script runs, and 0 while it starts, loads or idles. */
export const RUNNING = 1;
