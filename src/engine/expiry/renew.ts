// The hot path. Prometheus repeats every firing alert each minute, and nearly every repeat changes only its end.

import { millis } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { groupEvents } from '../../contract/groups.ts';
import { prepared } from '../../store/prepared.ts';
import { AlertSet } from '../alerts/alert-set.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { ingest } from '../alerts/ingest.ts';
import { integrationId } from '../alerts/integration-ids.ts';
import { firingCount } from '../alerts/tables.ts';
import { type Change, type Engine, on } from '../kernel.ts';
import { endKeepsMoving, raiseSlowClock } from './clock.ts';
import { arrivalsFor, type Post, PROMETHEUS, type Prometheus, RESOLVE_TIMEOUT, type Told } from './message.ts';
import { dueAt, sweepBy } from './sweep.ts';
import { type ExpiryRow, UNSETTLED } from './tables.ts';

interface Request {
  integration: string;
  posts: readonly Post[];
}

/** Once this resolves, the alerts and their new ends are on disk. */
export async function post(engine: Engine, integration: string, posts: readonly Post[]): Promise<void> {
  await engine.batch(takeRequests, { integration, posts }, { lane: integration, weight: posts.length });
}

async function takeRequests(change: Change, requests: Request[]): Promise<undefined[]> {
  for (const name of new Set(requests.map(({ integration }) => integration))) {
    const its = requests.filter(({ integration }) => integration === name).map(({ posts }) => posts);
    await new Renewal(change, name).take(its);
  }
  return requests.map(() => undefined);
}

/** FNV-1a. A collision costs one update of an annotation, never an alert. */
function mix(hash: number, text: string): number {
  let mixed = hash;
  for (let at = 0; at < text.length; at++) mixed = Math.imul(mixed ^ text.charCodeAt(at), 0x01000193);
  return Math.imul(mixed ^ 0xffff, 0x01000193);
}

const within = (at: number, row: ExpiryRow): boolean => at > row.starts_at && at < row.ends_at;

const salts = new WeakMap<Prometheus, number>();

/** So that after a change to grouping or routes, the next repeat of each alert is placed anew. */
function saltOf(integration: Prometheus): number {
  const { group_by, routes, templates, default_severity } = integration;
  const salt = salts.get(integration) ?? mix(1, JSON.stringify([group_by, routes, templates, default_severity]));
  salts.set(integration, salt);
  return salt;
}

const expiriesOf = prepared((db, id: string, fingerprints: string[]) =>
  db.selectFrom('expiries').selectAll().where('integration_id', '=', id).where('fingerprint', 'in', fingerprints),
);

/** One integration's part of a commit. */
class Renewal {
  private readonly integration: Prometheus;
  private readonly id: string;
  private readonly salt: number;
  private readonly timeout: number;
  private readonly rows = new Map<string, ExpiryRow>();
  private readonly endedOnArrival: Post[] = [];

  constructor(
    private readonly change: Change,
    name: string,
  ) {
    const [integration, id] = [change.config.get('integrations', name), integrationId(change.config, name)];
    // Renamed since its key was checked. Prometheus sends it all again.
    if (!integration || !id) throw new Refusal('unavailable', `Integration ${name} has just changed; try again.`);
    this.integration = integration;
    this.id = id;
    this.salt = saltOf(integration);
    this.timeout = millis(this.integration.resolve_timeout ?? RESOLVE_TIMEOUT);
  }

  async take(requests: readonly (readonly Post[])[]): Promise<void> {
    const { change, integration, rows } = this;
    const fingerprints: string[] = [];
    for (const posts of requests) for (const { fingerprint } of posts) fingerprints.push(fingerprint);
    for (const row of await expiriesOf(change.db, this.id, fingerprints)) rows.set(row.fingerprint, row);

    const news = this.newsIn(requests);
    if (news.length > 0) {
      await ingest(
        change,
        news.flatMap((alerts) => arrivalsFor(change, integration, alerts)),
      );
      for (const alerts of news) for (const { fingerprint } of alerts) this.agreeWithGroups(fingerprint);
    } else {
      await change.put('integration_arrivals', [{ integration: integration.name, at: change.now }], ['integration']);
    }
    const changed = [...rows.values()];
    await change.put('expiries', changed, ['integration_id', 'fingerprint']);
    sweepBy(
      change,
      changed.reduce((soonest, row) => Math.min(soonest, dueAt(row)), Number.POSITIVE_INFINITY),
    );
    if (this.endedOnArrival.length > 0) await raiseSlowClock(change, this.id, this.endedOnArrival);
  }

  /**
   * The posts that are more than renewals, in runs that may each be reordered: one names no alert twice, and ends with
   * a request that brings a recovery. The longer a run, the more alerts share a signal, which is what a storm costs.
   */
  private newsIn(requests: readonly (readonly Post[])[]): Told[][] {
    const runs: Told[][] = [];
    const run = new Map<string, Told>();
    const endRun = (): void => {
      if (run.size > 0) runs.push([...run.values()]);
      run.clear();
    };
    for (const posts of requests) {
      let recovers = false;
      for (const each of posts) {
        const told = this.renew(each);
        if (!told) continue;
        if (run.has(told.fingerprint)) endRun();
        run.set(told.fingerprint, told);
        recovers ||= told.status === 'resolved';
      }
      if (recovers) endRun();
    }
    endRun();
    return runs;
  }

  /** Merges times as Alertmanager does. Gives the alert if its group must hear of it. */
  private renew(posted: Post): Told | undefined {
    const { now } = this.change;
    const { fingerprint, annotations } = posted;
    const old = this.rows.get(fingerprint);
    let starts_at = posted.startsAt ?? posted.endsAt ?? now;
    let ends_at = posted.endsAt ?? now + this.timeout;
    const firing = Number(ends_at > now);
    if (old && (within(starts_at, old) || within(ends_at, old))) {
      starts_at = Math.min(starts_at, old.starts_at);
      if (firing && old.end_given) ends_at = Math.max(ends_at, old.ends_at);
    }
    // The link is left out: two Prometheus servers in a pair send the same alert, each with a link to itself.
    let hash = this.salt;
    if (firing) for (const name in annotations) hash = mix(mix(hash, name), annotations[name] ?? '');
    const digest = hash | 1;
    const end_given = Number(posted.endsAt !== undefined);
    const row = { integration_id: this.id, fingerprint, firing, digest, starts_at, ends_at, end_given, seen_at: now };
    this.rows.set(fingerprint, row);

    if (old && endKeepsMoving(old, row)) this.endedOnArrival.push(posted);
    if (old?.digest === digest && old.firing === firing && (firing || old.starts_at === starts_at)) return undefined;
    return { ...posted, status: firing ? 'firing' : 'resolved' };
  }

  /**
   * A group may not take the sender's word: a message can be a straggler, and a template can overrule it. The row then
   * follows the group, and the next post is put to it again. Otherwise renewals would hide an alert that never paged.
   */
  private agreeWithGroups(fingerprint: string): void {
    const { change } = this;
    const row = this.rows.get(fingerprint);
    const alerts = change.unit(AlertSet).named(this.integration.name, fingerprint);
    const fires = alerts.some(
      ({ status, group_number }) =>
        status === 'firing' && change.unit(GroupSet).loaded(group_number).state !== 'resolved',
    );
    if (!row || fires === Boolean(row.firing)) return;
    row.digest = UNSETTLED;
    if (fires) Object.assign(row, { firing: 1, ends_at: change.now + this.timeout, end_given: 0 });
  }
}

/** An alert that still fires after a person resolved its group opens a new one with its next repeat. */
export const repeatsReopen = on([groupEvents.resolved], async (change, events) => {
  for (const group of await change.unit(GroupSet).load(events.map((event) => event.group))) {
    if (firingCount(group) === 0 || change.config.get('integrations', group.integration)?.type !== PROMETHEUS) continue;
    const its = change.db.selectFrom('alerts').select('fingerprint').where('group_number', '=', group.number);
    await change.db
      .updateTable('expiries')
      .set({ digest: UNSETTLED })
      .where('integration_id', '=', integrationId(change.config, group.integration) ?? '')
      .where('fingerprint', 'in', its)
      .execute();
  }
});
