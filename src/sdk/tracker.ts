import { Connection } from './connection.ts';
import { interval, type Options, reporter } from './options.ts';
import { Outbox } from './outbox.ts';

export interface TrackerOptions extends Options {
  /** Default: `TOCSIN_SERVICE`, else `app`. */
  service?: string;
  /** Default: `TOCSIN_ENVIRONMENT`, else `production`. */
  environment?: string;
}

export interface Tracker {
  /** Records that `event` just happened. Returns at once and never throws. */
  track(event: string, metadata?: Record<string, unknown>): void;
  /** Sends what is waiting, for at most `ms` (default 5,000). True when nothing is left to send. Never rejects. */
  flush(ms?: number): Promise<boolean>;
}

const LONGEST_NAME = 200;
const LONGEST_METADATA = 4096;

/** A tracker with its own key, service and environment. Most programs need only `init` and `track`. */
export function createTracker(given?: TrackerOptions): Tracker {
  const options = given ?? {};
  const report = reporter(options);
  const connection = new Connection(options, 'TOCSIN_PULSE_KEY', report);
  const outbox = new Outbox(connection, '/v1/events', options.flushMs, { api_key: connection.key });
  const service = String(options.service ?? process.env.TOCSIN_SERVICE ?? 'app');
  const environment = String(options.environment ?? process.env.TOCSIN_ENVIRONMENT ?? 'production');

  /** The event matters more than its metadata, so metadata that cannot be sent is left out. */
  function sendable(metadata: unknown): unknown {
    try {
      const text = JSON.stringify(metadata ?? {});
      if (text.length <= LONGEST_METADATA) return JSON.parse(text);
      report(`tocsin left out metadata longer than ${LONGEST_METADATA} characters`);
    } catch {
      report('tocsin left out metadata that cannot be written as JSON');
    }
    return {};
  }

  return {
    track(event, metadata) {
      if (typeof event !== 'string' || !event.trim() || event.length > LONGEST_NAME) {
        report(`tocsin dropped an event: its name must be text of 1 to ${LONGEST_NAME} characters`);
        return;
      }
      const timestamp = Date.now() / 1000;
      outbox.add(JSON.stringify({ event, timestamp, service, environment, metadata: sendable(metadata) }));
    },
    flush: (ms) => outbox.flush(interval(ms, 5000, 0)),
  };
}
