/** Whose request it is, and how much work. */
export interface Share {
  /** Requests in one lane keep their order. */
  lane: unknown;
  /** Rows, roughly; 1 unless given. */
  weight?: number;
}

/** These bound how long one commit holds the write lock. */
const MOST_REQUESTS = 512;
const MOST_WEIGHT = 8192;

/**
 * Splits the queue into the next commit and the rest, both in arrival order. When not all fit, each lane gets an even
 * share, so that a request waits for one commit however long another lane's backlog is.
 */
export function nextCommit<Request extends Share>(waiting: Request[]): [Request[], Request[]] {
  const total = waiting.reduce((sum, { weight = 1 }) => sum + weight, 0);
  if (waiting.length <= MOST_REQUESTS && total <= MOST_WEIGHT) return [waiting, []];
  const lanes = new Map<unknown, { requests: number; weight: number }>();
  for (const { lane } of waiting) if (!lanes.has(lane)) lanes.set(lane, { requests: 0, weight: 0 });
  const [taken, left]: [Request[], Request[]] = [[], []];
  for (const request of waiting) {
    const used = lanes.get(request.lane) ?? { requests: 0, weight: 0 };
    const hasShare = (used.requests + 1) * lanes.size <= MOST_REQUESTS && used.weight * lanes.size < MOST_WEIGHT;
    if (taken.length < MOST_REQUESTS && (hasShare || used.requests === 0)) {
      taken.push(request);
      used.requests++;
      used.weight += request.weight ?? 1;
    } else {
      left.push(request);
    }
  }
  return [taken, left];
}
