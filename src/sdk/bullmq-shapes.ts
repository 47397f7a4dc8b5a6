// The little of BullMQ that is read here, so that neither this code nor its types need the package.

export interface BullWorker {
  readonly name: string;
  readonly concurrency?: number;
  on(event: never, listener: never): unknown;
  off(event: never, listener: never): unknown;
  close(force?: boolean): Promise<void>;
}

export interface BullQueue {
  getJobCounts(...types: never[]): Promise<Record<string, number>>;
}

export interface BullJob {
  id?: string;
  name: string;
  attemptsMade?: number;
  timestamp?: number;
  processedOn?: number;
  finishedOn?: number;
  opts?: { delay?: number };
  parent?: { id?: string };
}

interface Counter {
  getCounts?(types: string[]): Promise<number[]>;
}

const STATES = ['waiting', 'prioritized', 'paused', 'active', 'failed'];

/** Uses the worker's own connection: `backend` in BullMQ 6, `scripts` before it. */
export async function queueCounts(
  worker: BullWorker,
  queue: BullQueue | undefined,
): Promise<{ depth: number; active: number; failed: number }> {
  const { backend, scripts } = worker as { backend?: Counter; scripts?: Counter };
  const named = await queue?.getJobCounts(...(STATES as never[]));
  const counts = named ? STATES.map((state) => named[state]) : await (backend ?? scripts)?.getCounts?.(STATES);
  if (!counts) throw new Error('tocsin cannot read the depth of the queue through this worker; pass `queue`');
  const [waiting = 0, prioritized = 0, paused = 0, active = 0, failed = 0] = counts;
  return { depth: waiting + prioritized + paused, active, failed };
}
