import { interval, type Options, type Report } from './options.ts';

/** `retryMs` is the wait the daemon asked for, or 0. */
export type Outcome = 'delivered' | 'rejected' | { retryMs: number };

const TIMEOUTS = { lookup: 2000, connect: 2000, request: 5000 };
const LONGEST_PAUSE = 300_000;

/** Posts JSON to the daemon on sockets that do not keep the program alive. Never rejects. */
export class Connection {
  readonly key: string;
  readonly exitMs: number;
  private readonly url: string;
  private readonly inFlight = new Set<AbortController>();

  constructor(
    options: Options,
    private readonly keyVariable: string,
    readonly report: Report,
  ) {
    this.url = String(options.url || process.env.TOCSIN_URL || 'http://127.0.0.1:8627').replace(/\/+$/, '');
    this.key = String(options.key ?? process.env[keyVariable] ?? '');
    this.exitMs = interval(options.exitMs, 1000, 0);
  }

  async post(path: string, body: string): Promise<Outcome> {
    if (!this.key) return this.reject(`there is no integration key; pass \`key\` or set ${this.keyVariable}`);
    if (!/^https?:\/\//i.test(this.url) || !URL.canParse(this.url)) {
      return this.reject('`url` is not an http:// or https:// address');
    }
    const abort = new AbortController();
    this.inFlight.add(abort);
    try {
      const { default: got } = await import('got');
      const { statusCode: status, headers } = await got
        .post(this.url + path, {
          body,
          headers: { authorization: `Bearer ${this.key}`, 'content-type': 'application/json' },
          timeout: TIMEOUTS,
          retry: { limit: 0 },
          throwHttpErrors: false,
          followRedirect: false,
          signal: abort.signal,
        })
        .on('request', (request) => {
          if (request.socket) request.socket.unref();
          else request.once('socket', (socket) => socket.unref());
        });
      if (status < 300) return 'delivered';
      if (status === 401 || status === 403) return this.reject(`the daemon refused the integration key (${status})`);
      if (status < 500 && status !== 408 && status !== 429) return this.reject(`${path} answered ${status}`);
      this.report(`tocsin answered ${status} on ${path}`);
      const seconds = Number(headers['retry-after'] ?? headers['x-retry-after']);
      return { retryMs: seconds > 0 ? Math.min(LONGEST_PAUSE, seconds * 1000) : 0 };
    } catch (error) {
      // got's own error carries the request, and so the key.
      this.report(`tocsin cannot be reached (${(error as { code?: string }).code ?? 'no answer'})`);
      return { retryMs: 0 };
    } finally {
      this.inFlight.delete(abort);
    }
  }

  /** Keeps the program alive until `work` ends, but no longer than `ms`: then what is in flight is given up. */
  async wait(work: Promise<unknown>, ms: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<'late'>((resolve) => {
      timer = setTimeout(resolve, ms, 'late');
    });
    if ((await Promise.race([work, late])) === 'late') for (const request of this.inFlight) request.abort();
    clearTimeout(timer);
  }

  private reject(why: string): Outcome {
    this.report(`tocsin dropped events: ${why}`);
    return 'rejected';
  }
}
