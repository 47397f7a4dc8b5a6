import { type Inhibition, inhibitionConfig } from '../../contract/silences.ts';
import { AlertSet } from '../alerts/alert-set.ts';
import type { GroupRow } from '../alerts/tables.ts';
import { compiled } from '../config/code.ts';
import type { Config } from '../config/config.ts';
import { keyOf } from '../ids.ts';
import type { Change, ConfigKind } from '../kernel.ts';
import { inSteps, openGroupNumbers, type Subject, subjectOf, subjectsIn } from './subjects.ts';
import type { InhibitorRow } from './tables.ts';

const MOST_RULES = 200;

export const inhibitionKind: ConfigKind<Inhibition> = {
  kind: 'inhibitions',
  schema: inhibitionConfig,
  check(rule, { config, refuse }) {
    for (const side of ['source', 'target'] as const) {
      if (/^[\s{}]*$/.test(rule[side])) refuse([side], 'name at least one matcher, such as severity="critical"');
    }
    if (config.names('inhibitions')[MOST_RULES] === rule.name) {
      refuse([], `there may be ${MOST_RULES} inhibition rules; join some with =~`);
    }
  },
};

export interface Rule {
  name: string;
  isSource(alert: Subject): boolean;
  isTarget(alert: Subject): boolean;
  /** The same for alerts that agree on the rule's `equal` labels. */
  keyFor(alert: Subject): string;
}

export function rulesOf(config: Config): Rule[] {
  return config.list('inhibitions').map(({ name, source, target, equal = [], integrations }) => {
    const side = (matchers: string): Rule['isSource'] => {
      const holds = compiled.matchers(matchers);
      return ({ integration, labels }) => (integrations?.includes(integration) ?? true) && holds(labels);
    };
    return {
      name,
      isSource: side(source),
      isTarget: side(target),
      keyFor: ({ labels }) =>
        keyOf(JSON.stringify([name, ...equal.map((label) => (Object.hasOwn(labels, label) ? labels[label] : ''))])),
    };
  });
}

function inhibitorsAmong(config: Config, alerts: readonly Subject[]): InhibitorRow[] {
  return config.derive(rulesOf).flatMap((rule) =>
    alerts.filter(rule.isSource).map((alert) => ({
      key: rule.keyFor(alert),
      alert_id: alert.id,
      group_number: alert.group,
      two_sided: Number(rule.isTarget(alert)),
    })),
  );
}

/** Whether more alerts, or fewer, may now be inhibited. */
export interface Shift {
  more: boolean;
  fewer: boolean;
}

/** Brings `inhibitors` up to date with what this change did to these groups, reading no alert that it left alone. */
export async function followSources(change: Change, groups: readonly GroupRow[]): Promise<Shift> {
  const { config, db } = change;
  if (config.derive(rulesOf).length === 0) return { more: false, fewer: false };
  const open = new Map(groups.filter(({ state }) => state !== 'resolved').map((group) => [group.number, group]));
  const ended = groups.filter(({ state }) => state === 'resolved').map(({ number }) => number);
  const touched = change
    .unit(AlertSet)
    .loaded()
    .filter((row) => open.has(row.group_number));
  const firing = touched
    .filter(({ status }) => status === 'firing')
    .map((row) => subjectOf(config, { ...row, title: open.get(row.group_number)?.title ?? '' }));
  const rows = inhibitorsAmong(config, firing);

  const covered = await db
    .selectFrom('inhibitors')
    .select('key')
    .distinct()
    .where('key', 'in', [...new Set(rows.map(({ key }) => key))])
    .where('two_sided', '=', 0)
    .execute();
  const ids = touched.map(({ id }) => id);
  const gone = await db
    .deleteFrom('inhibitors')
    .where((row) => row.or([row('alert_id', 'in', ids), row('group_number', 'in', ended)]))
    .returningAll()
    .execute();
  await change.put('inhibitors', rows);

  const identity = ({ key, alert_id, two_sided }: InhibitorRow): string => `${alert_id} ${two_sided} ${key}`;
  const [before, after] = [new Set(gone.map(identity)), new Set(rows.map(identity))];
  const coveredKeys = new Set(covered.map(({ key }) => key));
  return {
    more: rows.some((row) => !before.has(identity(row)) && !coveredKeys.has(row.key)),
    fewer: gone.some((row) => !after.has(identity(row))),
  };
}

/** For when the rules themselves have changed. */
export async function findSourcesAnew(change: Change): Promise<void> {
  await change.db.deleteFrom('inhibitors').execute();
  if (change.config.derive(rulesOf).length === 0) return;
  for (const groups of inSteps(await openGroupNumbers(change))) {
    await change.put('inhibitors', inhibitorsAmong(change.config, await subjectsIn(change, groups)));
  }
}
