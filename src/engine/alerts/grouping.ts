import { MINUTE } from '../../contract/duration.ts';
import { groupEvents } from '../../contract/groups.ts';
import { SEVERITIES, type Severity, severityRank } from '../../contract/words.ts';
import type { Change } from '../kernel.ts';
import { AlertSet } from './alert-set.ts';
import { detach } from './attach.ts';
import { GroupSet } from './group-set.ts';
import { type Prepared, type PreparedAlert, sharedLabels, webLink } from './prepare.ts';
import { acknowledge, fireAgain, resolve } from './states.ts';
import { type AlertRow, blankGroup, firingCount, type GroupRow } from './tables.ts';

/**
 * A firing message older than a recovery is dropped only this soon after it. Later it is no straggler:
 * Alertmanager ends an alert when Prometheus goes away, and brings it back with its old start.
 */
const STRAGGLER_MS = 2 * MINUTE;

/** What one signal did to one group. */
interface Effect {
  opened?: boolean;
  /** Alerts that were not firing in it before. */
  fresh: number;
  fired: number;
  recovered: number;
  /** A recovery named one of its alerts. */
  heardRecovery?: boolean;
  acknowledged?: boolean;
}

/** Puts one signal's alerts in their groups. The groups and alerts it names must be loaded already. */
export class Grouping {
  private readonly groups: GroupSet;
  private readonly alerts: AlertSet;
  private readonly effects = new Map<GroupRow, Effect>();
  private readonly integration: string;
  private target: GroupRow | undefined;

  constructor(
    private readonly change: Change,
    private readonly prepared: Prepared,
    private readonly signalId: number,
  ) {
    this.groups = change.unit(GroupSet);
    this.alerts = change.unit(AlertSet);
    this.integration = prepared.integration.name;
  }

  /** Gives the group that the signal belongs to, if any. */
  async run(): Promise<GroupRow | undefined> {
    const { alerts, arrival, acknowledges } = this.prepared;
    // Firing ones first, so that a group does not end between one alert's recovery and another's start.
    for (const alert of alerts) if (alert.status === 'firing') this.fire(alert);
    for (const alert of alerts) if (alert.status === 'resolved') await this.recover(alert);
    if (arrival.signal.closesAll) await this.closeAll();
    if (acknowledges) for (const group of this.toAcknowledge()) this.effectOn(group).acknowledged = true;
    for (const [group, effect] of this.effects) await this.conclude(group, effect);
    return this.target ?? this.effects.keys().next().value;
  }

  private toAcknowledge(): GroupRow[] {
    const { acknowledgedAlert, grouping } = this.prepared;
    if (acknowledgedAlert === undefined) return this.groups.open(this.integration, grouping);
    const firing = this.alerts.named(this.integration, acknowledgedAlert).filter(({ status }) => status === 'firing');
    return firing.map((row) => this.groups.loaded(row.group_number)).filter(({ state }) => state !== 'resolved');
  }

  private fire(alert: PreparedAlert): void {
    const { now } = this.change;
    const known = this.alerts.named(this.integration, alert.fingerprint);
    const { startsAt = Number.POSITIVE_INFINITY } = alert;
    const ended = known.find((row) => startsAt < (row.ends_at ?? 0) && now - row.last_seen_at < STRAGGLER_MS);
    if (ended) {
      this.ignore(ended, 'firing');
      return;
    }
    const group = this.targetGroup(alert.severity);
    const effect = this.effectOn(group);
    const row = known.find(({ group_number }) => group_number === group.number) ?? this.newAlert(group, alert, known);
    const fresh = row.status !== 'firing';
    if (fresh) effect.fresh++;
    else group[`firing_${row.severity}`]--;
    group[`firing_${alert.severity}`]++;
    const labels = JSON.stringify(alert.labels);
    if (fresh || !this.prepared.arrival.signal.restates || row.severity !== alert.severity || row.labels !== labels) {
      effect.fired++;
      row.count++;
      group.alerts_count++;
    }
    row.status = 'firing';
    row.severity = alert.severity;
    row.labels = labels;
    row.annotations = JSON.stringify(alert.annotations);
    row.link = webLink(alert.link);
    row.starts_at = fresh ? (alert.startsAt ?? null) : Math.max(alert.startsAt ?? 0, row.starts_at ?? 0) || null;
    row.ends_at = null;
    row.last_seen_at = now;
    group.last_alert_at = now;
    this.alerts.save(row);
  }

  private async recover(alert: PreparedAlert): Promise<void> {
    const known = this.alerts.named(this.integration, alert.fingerprint);
    for (const row of known) {
      if (row.status === 'firing' && (alert.endsAt ?? Number.POSITIVE_INFINITY) < (row.starts_at ?? 0))
        this.ignore(row, 'resolved');
      else this.close(row, alert.endsAt);
    }
    const { regrouped, grouping, arrival } = this.prepared;
    const namesNoAlert = alert.fingerprint === grouping || (regrouped && !arrival.signal.exact && known.length === 0);
    if (namesNoAlert && !arrival.signal.restates && !known.some(({ status }) => status === 'firing'))
      await this.closeAll();
    if (known.length > 0 || alert.endsAt === undefined) return;
    // Kept, so that its firing message is known for a straggler if that comes second.
    const group = this.targetGroup(alert.severity);
    const row = this.newAlert(group, alert, known);
    Object.assign(row, { count: 1, starts_at: alert.startsAt ?? null, ends_at: alert.endsAt });
    group.alerts_count++;
    this.effectOn(group).heardRecovery = true;
  }

  private async closeAll(): Promise<void> {
    for (const group of this.groups.open(this.integration, this.prepared.grouping)) {
      this.effectOn(group).heardRecovery = true;
      if (firingCount(group) > 0) for (const row of await this.alerts.ofGroup(group.number)) this.close(row);
    }
  }

  private close(row: AlertRow, endsAt?: number): void {
    const group = this.groups.loaded(row.group_number);
    const effect = this.effectOn(group);
    effect.heardRecovery = true;
    if (row.status === 'resolved') return;
    effect.recovered++;
    group[`firing_${row.severity}`]--;
    Object.assign(row, { status: 'resolved', ends_at: endsAt ?? null, last_seen_at: this.change.now });
    this.alerts.save(row);
  }

  private ignore(row: AlertRow, status: AlertRow['status']): void {
    const group = this.groups.loaded(row.group_number);
    if (!this.effects.has(group)) this.change.emit(groupEvents.stale, { status }, this.about(group));
    this.effectOn(group);
  }

  private async conclude(group: GroupRow, effect: Effect): Promise<void> {
    const { change } = this;
    const about = this.about(group);
    const actor = this.integration;
    const firing = firingCount(group);
    const before = group.severity;
    const severity = SEVERITIES.findLast((each) => group[`firing_${each}`] > 0) ?? before;
    const worsened = !effect.opened && group.state !== 'resolved' && severityRank(severity) > severityRank(before);
    const { fired, recovered } = effect;

    if (!effect.opened && fired + recovered > 0 && (firing > 0 || group.state === 'resolved')) {
      change.emit(groupEvents.alerts, { fired, recovered, firing }, about);
    }
    if (worsened) await this.groups.beforeMove(group);
    group.severity = severity;
    if (group === this.target) this.show(group, effect, worsened);
    this.groups.save(group);
    if (group.state === 'resolved') return;

    if (firing === 0 && effect.heardRecovery) {
      if (effect.opened) this.groups.sameMove(group);
      await resolve(change, group, { actor, why: this.prepared.arrival.signal.lapsed ?? `${actor} reports recovery` });
    } else if (worsened) {
      change.emit(groupEvents.worsened, { from: before, to: severity }, about);
      if (group.state !== 'firing' || group.attached_to !== null) this.groups.sameMove(group);
      await (group.attached_to === null ? fireAgain : detach)(change, group, { actor, why: 'its severity rose' });
    } else if (group.wake_on_new && effect.fresh > 0) {
      await fireAgain(change, group, { actor, why: 'a new alert joined' });
    }
    if (effect.acknowledged && ['firing', 'silenced'].includes(group.state)) {
      if (effect.opened) this.groups.sameMove(group);
      await acknowledge(change, group, { actor });
    }
  }

  /** The title stays as people first saw it unless things got worse; the message is the latest. */
  private show(group: GroupRow, effect: Effect, worsened: boolean): void {
    const { partial } = this.prepared.arrival.signal;
    if (effect.opened || worsened || effect.fired + (partial ? 0 : effect.recovered) > 0) {
      const { labels } = this.prepared;
      const kept =
        partial && !effect.opened ? sharedLabels([{ labels: JSON.parse(group.labels) }, { labels }]) : labels;
      const { title, ...rest } = this.prepared.display(group.number);
      Object.assign(group, rest, { labels: JSON.stringify(kept) }, (effect.opened || worsened) && { title });
    }
    const error = this.prepared.errors.join('; ');
    if (!error || error === group.template_error) return;
    if (group.template_error === null) this.change.emit(groupEvents.templateFailed, { error }, this.about(group));
    group.template_error = error;
  }

  private targetGroup(severity: Severity): GroupRow {
    const { routing, grouping } = this.prepared;
    this.target ??= this.groups.open(this.integration, grouping).find(({ route }) => route === routing.key);
    this.target ??= this.newGroup(severity);
    return this.target;
  }

  private newGroup(first: Severity): GroupRow {
    const { change, integration } = this;
    const { routing, grouping, alerts } = this.prepared;
    const group = blankGroup(change.count('group'), change.now, {
      integration,
      route: routing.key,
      grouping_id: grouping,
      chain: routing.chain,
    });
    group.team = this.prepared.team;
    group.severity =
      SEVERITIES.findLast((each) => alerts.some((a) => a.status === 'firing' && a.severity === each)) ?? first;
    this.groups.add(group);
    this.effectOn(group).opened = true;
    const { position: route, chain } = routing;
    const { targets, important, chain: named } = this.prepared.arrival.signal;
    const decision = {
      route,
      chain,
      targets,
      aimed: named ? true : undefined,
      important,
      grouping,
      signal: this.signalId,
      config: change.config.version,
    };
    change.emit(groupEvents.opened, { integration, severity: group.severity, ...decision }, this.about(group));
    return group;
  }

  private newAlert(group: GroupRow, alert: PreparedAlert, earlier: AlertRow[]): AlertRow {
    for (const row of earlier) {
      if (this.groups.loaded(row.group_number).state !== 'resolved') continue;
      row.live = 0;
      this.alerts.save(row);
    }
    const { now } = this.change;
    const row: AlertRow = {
      id: this.change.count('alert'),
      group_number: group.number,
      integration: this.integration,
      fingerprint: alert.fingerprint,
      live: 1,
      status: 'resolved',
      severity: alert.severity,
      labels: alert.status === 'firing' ? '' : JSON.stringify(alert.labels),
      annotations: alert.status === 'firing' ? '' : JSON.stringify(alert.annotations),
      link: null,
      count: 0,
      starts_at: null,
      ends_at: null,
      first_seen_at: now,
      last_seen_at: now,
    };
    this.alerts.add(row);
    return row;
  }

  private effectOn(group: GroupRow): Effect {
    const effect = this.effects.get(group) ?? { fresh: 0, fired: 0, recovered: 0 };
    this.effects.set(group, effect);
    return effect;
  }

  private about(group: GroupRow): { group: number; actor: string } {
    return { group: group.number, actor: this.integration };
  }
}
