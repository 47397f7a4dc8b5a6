import type { Mute } from '../../contract/mutes.ts';
import { integrationId } from '../alerts/integration-ids.ts';
import type { View } from '../kernel.ts';
import { type Rule, rulesOf } from './inhibition.ts';
import { type Standing, standingSilences, stretchOf } from './standing.ts';
import { canBeMuted, firingAlerts, type Subject, subjectOf } from './subjects.ts';

export type SilenceMute = Extract<Mute, { kind: 'silence' }>;
export type InhibitionMute = Extract<Mute, { kind: 'inhibition' }>;

interface Sources {
  all: Subject[];
  /** Those that do not match the rule's target side too. */
  oneSided: Subject[];
}

const endOf = ({ until }: SilenceMute): number => until ?? Number.MAX_SAFE_INTEGER;

export const soonestEnding = (a: SilenceMute, b: SilenceMute): number => endOf(a) - endOf(b);

/** Says what mutes an alert at one moment. Make a new one after any alert or silence changes. */
export class Judge {
  private readonly rules: Rule[];
  private readonly sources = new Map<string, Sources>();
  private readonly grounded = new Map<number, boolean>();

  private constructor(
    private readonly view: View,
    private readonly active: readonly (Standing & { mute: SilenceMute })[],
  ) {
    this.rules = view.config.derive(rulesOf);
  }

  static async at(view: View): Promise<Judge> {
    const active = (await standingSilences(view)).flatMap((silence) => {
      const { id, created_by: by, comment } = silence.row;
      const { state, until } = stretchOf(silence.row, view.now);
      const mute: SilenceMute = { kind: 'silence', id, by, comment: comment.slice(0, 200), until };
      return state === 'active' ? [{ ...silence, mute }] : [];
    });
    return new Judge(
      view,
      active.sort((a, b) => soonestEnding(b.mute, a.mute)),
    );
  }

  get mutesNothing(): boolean {
    return this.active.length === 0 && this.rules.length === 0;
  }

  /** The longest-lasting first. */
  silencing(alert: Subject): SilenceMute[] {
    if (!canBeMuted(alert)) return [];
    const own = integrationId(this.view.config, alert.integration);
    return this.active
      .filter(({ row, holds }) => (row.integration_id === null || row.integration_id === own) && holds(alert.labels))
      .map(({ mute }) => mute);
  }

  /** Reads, in one query, what `inhibiting` will need for these alerts. */
  async prepare(alerts: readonly Subject[]): Promise<void> {
    const keys = this.rules.flatMap((rule) => alerts.filter(rule.isTarget).map(rule.keyFor));
    const missing = [...new Set(keys)].filter((key) => !this.sources.has(key));
    if (missing.length === 0) return;
    const rows = await firingAlerts(this.view)
      .innerJoin('inhibitors', 'inhibitors.alert_id', 'alerts.id')
      .select(['inhibitors.key', 'inhibitors.two_sided'])
      .where('inhibitors.key', 'in', missing)
      .orderBy('inhibitors.alert_id')
      .execute();
    for (const key of missing) this.sources.set(key, { all: [], oneSided: [] });
    for (const row of rows) {
      const [sources, source] = [this.sources.get(row.key), subjectOf(this.view.config, row)];
      sources?.all.push(source);
      if (!row.two_sided) sources?.oneSided.push(source);
    }
  }

  async inhibiting(alert: Subject): Promise<InhibitionMute | undefined> {
    if (!canBeMuted(alert)) return undefined;
    for (const [rule, sources] of await this.sourcesOver(alert)) {
      for (const source of sources) {
        if (await this.isGrounded(source)) {
          return { kind: 'inhibition', rule: rule.name, group: source.group, fingerprint: source.fingerprint };
        }
      }
    }
    return undefined;
  }

  async muting(alert: Subject): Promise<Mute | undefined> {
    return this.silencing(alert)[0] ?? (await this.inhibiting(alert));
  }

  /** As in Alertmanager, alerts that match both sides of a rule do not inhibit one another. */
  private async sourcesOver(alert: Subject): Promise<[Rule, Subject[]][]> {
    await this.prepare([alert]);
    return this.rules.flatMap((rule): [Rule, Subject[]][] => {
      const found = rule.isTarget(alert) ? this.sources.get(rule.keyFor(alert)) : undefined;
      const sources = (rule.isSource(alert) ? found?.oneSided : found?.all) ?? [];
      return sources.length > 0 ? [[rule, sources]] : [];
    });
  }

  /** Whether following its inhibitors leads to an alert that has none. A ring of rules must not mute all its alerts. */
  private async isGrounded(start: Subject): Promise<boolean> {
    const seen = new Map([[start.id, start]]);
    for (const alert of seen.values()) {
      const known = this.grounded.get(alert.id);
      if (known === false) continue;
      const over = known ? [] : await this.sourcesOver(alert);
      if (over.length === 0) {
        this.grounded.set(start.id, true);
        return true;
      }
      for (const [, sources] of over) for (const source of sources) seen.set(source.id, source);
    }
    for (const id of seen.keys()) this.grounded.set(id, false);
    return false;
  }
}
