import { MINUTE, millis } from '../../contract/duration.ts';
import { Throttled } from '../../contract/errors.ts';
import type { RateLimit } from '../../contract/intake.ts';
import type { Integration } from '../../contract/integrations.ts';
import { noteRefusal } from '../alerts/integrations.ts';
import { digest } from '../ids.ts';
import type { Engine, View } from '../kernel.ts';

/** More than one daemon can take, so that by default no real storm is turned away. */
const DEFAULT_RATE: RateLimit = { requests: 100_000, per: '1s' };

/** Holds a period's worth of requests, and refills evenly. */
class Bucket {
  notedAt = Number.NEGATIVE_INFINITY;
  private readonly cost: number;
  private readonly period: number;
  /** Milliseconds of refill that it holds. */
  private held: number;

  constructor(
    readonly rate: RateLimit,
    private at: number,
  ) {
    this.period = millis(rate.per);
    this.cost = this.period / rate.requests;
    this.held = this.period;
  }

  /** 0 if the request may go on; else the milliseconds until one may. */
  take(now: number): number {
    this.held = Math.min(this.period, this.held + Math.max(0, now - this.at));
    this.at = now;
    // The margin is for rounding, which must not cost the last request of a period.
    if (this.held < this.cost * 0.999) return this.cost - this.held;
    this.held -= this.cost;
    return 0;
  }
}

// In memory, so each daemon counts for itself, and a refusal costs the store nothing.
const buckets = new WeakMap<Engine, Map<string, Bucket>>();

function bucketFor({ engine, now }: View, key: string, rate: RateLimit): Bucket {
  const all = buckets.get(engine) ?? new Map<string, Bucket>();
  const known = all.get(key);
  if (known?.rate.requests === rate.requests && known.rate.per === rate.per) return known;
  const bucket = new Bucket(rate, now);
  buckets.set(engine, all.set(key, bucket));
  return bucket;
}

const overLimit = (who: string, { requests, per }: RateLimit, setting: string): string =>
  `${who} is over its limit of ${requests.toLocaleString('en')} in ${per}; send less, or raise ${setting}.`;

/** Counts one request. Throws Throttled past the limit, and shows that on the integration. */
export async function admitIntegration(view: View, { name, rate_limit: own }: Integration): Promise<void> {
  const rate = own ?? view.config.settings.integration_rate_limit ?? DEFAULT_RATE;
  const bucket = bucketFor(view, `integration ${name}`, rate);
  const wait = bucket.take(view.now);
  if (wait === 0) return;
  const message = overLimit(`Integration ${name}`, rate, 'its rate_limit');
  if (view.now - bucket.notedAt >= MINUTE) {
    bucket.notedAt = view.now;
    await noteRefusal(view.engine, name, message);
  }
  throw new Throttled(message, wait);
}

/** For a token that is known to be good, so that strangers cannot fill the table. */
export function admitToken(view: View, token: string): void {
  const rate = view.config.settings.token_rate_limit ?? DEFAULT_RATE;
  const wait = bucketFor(view, `token ${digest(token)}`, rate).take(view.now);
  if (wait > 0) throw new Throttled(overLimit('This token', rate, 'settings.token_rate_limit'), wait);
}
