import { createTracker, type Tracker, type TrackerOptions } from './tracker.ts';

export { type Instrumented, instrumentBullMQ, type WorkerOptions } from './bullmq.ts';
export { createTracker, type Tracker, type TrackerOptions };

let shared: Tracker | undefined;

/** Sets up `track`. Without it, `track` reads `TOCSIN_URL` and `TOCSIN_PULSE_KEY`. */
export function init(options?: TrackerOptions): void {
  shared = createTracker(options);
}

/**
 * Records that `event` just happened. Returns at once and never throws.
 *
 * @example track('payment.completed', { amount: 49.99 });
 */
export function track(event: string, metadata?: Record<string, unknown>): void {
  shared ??= createTracker();
  shared.track(event, metadata);
}

/** Sends what `track` holds, for at most `ms` (default 5,000). Call it before `process.exit()`. Never rejects. */
export async function flush(ms?: number): Promise<boolean> {
  return shared ? shared.flush(ms) : true;
}
