export interface Options {
  /** The daemon's address. Default: `TOCSIN_URL`, else `http://127.0.0.1:8627`. */
  url?: string;
  /** The integration's key. Default: `TOCSIN_PULSE_KEY` for events, `TOCSIN_FLEET_KEY` for workers. */
  key?: string;
  /** How long a batch waits to fill. Default: 5,000. */
  flushMs?: number;
  /** How long a program that is ending waits for the last send. Default: 1,000; 0 drops what is unsent. */
  exitMs?: number;
  /** Told of each failed send and of dropped events. Default: one process warning for each kind of trouble. */
  onError?: (error: Error) => void;
}

const LONGEST_TIMER = 2 ** 31 - 1;

/** Node runs a timer that is negative, too long or not a number at once, which would flood the daemon. */
export function interval(ms: number | undefined, fallback: number, least = 10): number {
  return typeof ms === 'number' && ms >= least ? Math.min(ms, LONGEST_TIMER) : fallback;
}

export type Report = (trouble: unknown) => void;

const MOST_WARNINGS = 10;

export function reporter({ onError }: Options): Report {
  const warned = new Set<string>();
  return (trouble) => {
    try {
      const error = trouble instanceof Error ? trouble : new Error(String(trouble));
      if (onError) {
        Promise.resolve(onError(error)).catch(() => {});
      } else if (warned.size < MOST_WARNINGS && !warned.has(error.message)) {
        warned.add(error.message);
        process.emitWarning(error.message, 'TocsinWarning');
      }
    } catch {
      // A handler that throws has nobody left to tell.
    }
  };
}
