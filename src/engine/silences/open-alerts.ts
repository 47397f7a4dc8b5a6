import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Labels } from '../../contract/words.ts';
import { integrationId } from '../alerts/integration-ids.ts';
import type { ExpiryRow } from '../expiry/tables.ts';
import type { View } from '../kernel.ts';
import { Judge } from './judge.ts';
import { firingAlerts, inSteps, openGroupNumbers, type Subject, subjectOf } from './subjects.ts';

/** A firing alert, with what mutes it. */
export interface OpenAlert extends Subject {
  annotations: Labels;
  link: string | null;
  chain: string | null;
  startsAt: number;
  /** When it expires unless repeated, if it does. */
  endsAt: number | undefined;
  seenAt: number;
  /** Their ids. */
  silences: string[];
  /** The fingerprint of an alert that inhibits it. */
  inhibitor: string | undefined;
}

async function expiriesOf(view: View, alerts: readonly Subject[]): Promise<(alert: Subject) => ExpiryRow | undefined> {
  const idOf = ({ integration }: Subject): string => integrationId(view.config, integration) ?? '';
  const fingerprints = alerts.map(({ fingerprint }) => fingerprint);
  const rows = await view.db
    .selectFrom('expiries')
    .selectAll()
    .where('integration_id', 'in', [...new Set(alerts.map(idOf))])
    .where('fingerprint', 'in', fingerprints)
    .execute();
  const byKey = new Map(rows.map((row) => [`${row.integration_id} ${row.fingerprint}`, row]));
  return (alert) => byKey.get(`${idOf(alert)} ${alert.fingerprint}`);
}

/** The firing alerts of open groups whose labels hold, of one integration or of all. */
export async function openAlerts(
  view: View,
  holds: (labels: Labels) => boolean,
  integration?: string,
): Promise<OpenAlert[]> {
  const judge = await Judge.at(view);
  const query = firingAlerts(view).select([
    'alerts.annotations',
    'alerts.link',
    'alerts.starts_at',
    'alerts.first_seen_at',
    'alerts.last_seen_at',
    'groups.chain',
  ]);
  const alerts: OpenAlert[] = [];
  for (const groups of inSteps(await openGroupNumbers(view, integration))) {
    const found = (await query.where('groups.number', 'in', groups).execute())
      .map((row) => ({ row, subject: subjectOf(view.config, row) }))
      .filter(({ subject }) => holds(subject.labels));
    const subjects = found.map(({ subject }) => subject);
    const expiryOf = await expiriesOf(view, subjects);
    await judge.prepare(subjects);
    for (const { row, subject } of found) {
      const expiry = expiryOf(subject);
      alerts.push({
        ...subject,
        annotations: JSON.parse(row.annotations),
        link: row.link,
        chain: row.chain,
        startsAt: expiry?.starts_at ?? row.starts_at ?? row.first_seen_at,
        endsAt: expiry?.ends_at,
        seenAt: expiry?.seen_at ?? row.last_seen_at,
        silences: judge
          .silencing(subject)
          .map(({ id }) => id)
          .sort(),
        inhibitor: (await judge.inhibiting(subject))?.fingerprint,
      });
    }
    // So that a long listing does not hold up alerts that are arriving.
    await nextTurn();
  }
  return alerts;
}
