import { sql } from 'kysely';
import { append } from '../../contract/grouped.ts';
import { prepared } from '../../store/prepared.ts';
import type { Change, Unit } from '../kernel.ts';
import type { AlertRow } from './tables.ts';

const liveAlerts = prepared((db, integration: string, fingerprints: readonly string[]) =>
  db
    .selectFrom('alerts')
    .selectAll()
    .where('integration', '=', integration)
    .where('fingerprint', 'in', fingerprints)
    // A literal, since only then can the partial index be used.
    .where('live', '=', sql.lit(1)),
);

/** The live alerts that one change works on. */
export class AlertSet implements Unit {
  private readonly rows = new Map<number, AlertRow>();
  private readonly byFingerprint = new Map<string, AlertRow[]>();
  private readonly changed = new Set<AlertRow>();

  constructor(private readonly change: Change) {}

  /** Readies `named` for these fingerprints, and gives what it found. */
  async load(integration: string, fingerprints: readonly string[]): Promise<AlertRow[]> {
    return this.keep(await liveAlerts(this.change.db, integration, fingerprints));
  }

  async ofGroup(number: number): Promise<AlertRow[]> {
    await this.flush();
    return this.keep(
      await this.change.db.selectFrom('alerts').selectAll().where('group_number', '=', number).execute(),
    );
  }

  /** One for each group that it is or last was in. */
  named(integration: string, fingerprint: string): AlertRow[] {
    return (this.byFingerprint.get(`${integration}\n${fingerprint}`) ?? []).filter(({ live }) => live);
  }

  /** All that this change has read or added, which includes every alert that it changed. */
  loaded(): AlertRow[] {
    return [...this.rows.values()];
  }

  add(alert: AlertRow): void {
    this.keep([alert]);
    this.changed.add(alert);
  }

  save(alert: AlertRow): void {
    this.changed.add(alert);
  }

  flush(): Promise<void> {
    const alerts = [...this.changed];
    this.changed.clear();
    return this.change.put('alerts', alerts, ['id']);
  }

  private keep(rows: AlertRow[]): AlertRow[] {
    return rows.map((row) => {
      const known = this.rows.get(row.id);
      if (known) return known;
      const key = `${row.integration}\n${row.fingerprint}`;
      this.rows.set(row.id, row);
      append(this.byFingerprint, key, row);
      return row;
    });
  }
}
