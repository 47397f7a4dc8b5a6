import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '../../../client/client.ts';
import type { Group, GroupDetail } from '../../../contract/groups.ts';
import { Signal } from '../../shell/signal.ts';

/** What the detail pane needs beyond the row itself. */
export type Detail = Pick<GroupDetail, 'timeline' | 'arrivals' | 'attached'> & { runbook: string | undefined };

/** So that holding a key down asks for nothing. */
const REST_MS = 30;
const REFRESH_MS = 500;
const KEPT = 16;

/** Details of the selected group and its neighbours, fetched ahead so that one key makes one whole frame. */
export class Details extends Signal {
  private readonly held = new Map<number, Detail>();
  private readonly fresh = new Set<number>();
  private wanted: number[] = [];
  private fetching = false;

  constructor(private readonly client: Client) {
    super();
  }

  of(number: number): Detail | undefined {
    return this.held.get(number);
  }

  /** The first is the one on screen. */
  want(numbers: number[]): void {
    this.wanted = numbers;
    void this.fetch();
  }

  /** These have changed; with none given, any may have. */
  outdate(groups?: readonly Group[]): void {
    if (!groups) this.fresh.clear();
    for (const { number } of groups ?? []) this.fresh.delete(number);
    void this.fetch();
  }

  private async fetch(): Promise<void> {
    if (this.fetching) return;
    this.fetching = true;
    const next = (): number | undefined => this.wanted.find((number) => !this.fresh.has(number));
    for (let number = next(); number !== undefined; number = next()) {
      await sleep(REST_MS, undefined, { ref: false });
      if (number !== next()) continue;
      const again = this.held.has(number);
      this.fresh.add(number);
      // The link's own banner reports a daemon that does not answer, and reconnecting outdates everything.
      const detail = await this.client.call('groups.show', { number }).catch(() => undefined);
      if (detail) this.keep(detail);
      if (again && !this.fresh.has(number)) await sleep(REFRESH_MS, undefined, { ref: false });
    }
    this.fetching = false;
  }

  private keep({ number, timeline, arrivals, attached, alerts }: GroupDetail): void {
    const { runbook_url, runbook } = alerts[0]?.annotations ?? {};
    this.held.delete(number);
    this.held.set(number, { timeline: timeline.slice(-40), arrivals, attached, runbook: runbook_url ?? runbook });
    for (const old of [...this.held.keys()].slice(0, -KEPT)) if (!this.wanted.includes(old)) this.held.delete(old);
    for (const known of this.fresh) if (!this.held.has(known) && !this.wanted.includes(known)) this.fresh.delete(known);
    if (number === this.wanted[0]) this.changed();
  }
}
