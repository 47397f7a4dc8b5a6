import { iso, MINUTE } from '../../contract/duration.ts';
import { CodeError, Overrun } from '../../languages/errors.ts';
import type { Engine } from '../kernel.ts';

const STRIKES = 3;
const REMEMBERED_FOR = 10 * MINUTE;
const SUSPENDED_FOR = 5 * MINUTE;

interface Offender {
  integration: string;
  /** `route 2`, `the title template` */
  what: string;
  source: string;
  strikes: number;
  at: number;
  /** The size of the smallest payload that it overran on. */
  smallest: number;
}

export interface Code extends Pick<Offender, 'integration' | 'what' | 'source'> {
  /** The payload's size, asked for only when the code has overrun before. */
  size(): number;
}

const endOf = ({ strikes, at }: Offender): number => (strikes >= STRIKES ? at + SUSPENDED_FOR : 0);

/**
 * Routes and templates that keep overrunning their budget. Each overrun holds up every integration, so such code is
 * skipped for a while. Payloads under half the size that it overran on still get it: one sender's huge message must
 * not misroute the rest.
 */
export class Suspensions {
  private static readonly all = new WeakMap<Engine, Suspensions>();
  private readonly records = new Map<string, Offender>();

  static of(engine: Engine): Suspensions {
    const suspensions = Suspensions.all.get(engine) ?? new Suspensions();
    Suspensions.all.set(engine, suspensions);
    return suspensions;
  }

  /** Gives what `work` gives, or throws a CodeError in its place while the code is suspended. */
  run<Result>({ size, ...code }: Code, now: number, work: () => Result): Result {
    const known = this.records.size > 0 ? this.recordOf(code, now) : undefined;
    if (known && now < endOf(known) && 2 * size() >= known.smallest) {
      throw new CodeError('suspended, since it keeps overrunning its budget; simplify it');
    }
    try {
      return work();
    } catch (error) {
      if (error instanceof Overrun) {
        const smallest = Math.min(size(), known?.smallest ?? Number.POSITIVE_INFINITY);
        const record = { ...code, strikes: (known?.strikes ?? 0) + 1, at: now, smallest };
        this.records.set(`${code.integration}\n${code.what}`, record);
      }
      throw error;
    }
  }

  on(integration: string, now: number): { what: string; until: string }[] {
    return [...this.records.values()]
      .filter((record) => record.integration === integration && now < endOf(record))
      .map((record) => ({ what: record.what, until: iso(endOf(record)) }));
  }

  /** Code that was edited, or has behaved for a while, starts clean. */
  private recordOf({ integration, what, source }: Omit<Code, 'size'>, now: number): Offender | undefined {
    const key = `${integration}\n${what}`;
    const record = this.records.get(key);
    if (record?.source === source && now - record.at < REMEMBERED_FOR) return record;
    this.records.delete(key);
    return undefined;
  }
}
