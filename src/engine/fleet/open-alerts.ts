import { formatDuration, iso, MINUTE } from '../../contract/duration.ts';
import type { Condition } from '../../contract/fleet/index.ts';
import type { Labels } from '../../contract/words.ts';
import type { Finding } from '../alerts/findings.ts';
import { raise } from '../alerts/ingest.ts';
import type { Change, View } from '../kernel.ts';
import type { Fleet } from './fleets.ts';
import type { Trouble } from './queue.ts';
import { seriesOf } from './tables.ts';

/** A trouble that goes on is sent once more after this long, and otherwise only when it gets worse. */
const FOLLOW_UP = 5 * MINUTE;

export interface Subject {
  queue: string;
  job: string | null;
}

export interface OpenAlert extends Trouble, Subject {
  since: number;
  followedUp: boolean;
}

export async function loadAlerts({ db }: View, { id }: Fleet): Promise<OpenAlert[]> {
  const rows = await db.selectFrom('fleet_alerts').select('data').where('integration', '=', id).execute();
  return rows.map((row) => JSON.parse(row.data));
}

/** People see it as the grouping id, such as `queue_stalled/email`. */
function keyOf({ queue, job }: Subject, condition: Condition): string {
  const parts = job === null ? [condition, queue] : [condition, queue, job];
  return parts.map((part) => part.replace(/[%/]/g, encodeURIComponent)).join('/');
}

function findingOf(alert: OpenAlert, status: Finding['status'], message = alert.message): Finding {
  const { condition, queue, job, worker, title, severity } = alert;
  const labels: Labels = { condition, queue, ...(job !== null && { job }), ...(worker && { worker }) };
  return { key: keyOf(alert, condition), status, title, message, severity, labels };
}

/** A fleet's open alerts, one for each job, queue and condition. It turns verdicts into findings, without repeats. */
export class OpenAlerts {
  private readonly changed = new Map<string, OpenAlert>();
  private readonly findings: Finding[] = [];

  private constructor(
    private readonly change: Change,
    private readonly fleet: Fleet,
    private readonly open: Map<string, OpenAlert>,
  ) {}

  static async load(change: Change, fleet: Fleet): Promise<OpenAlerts> {
    const alerts = await loadAlerts(change, fleet);
    return new OpenAlerts(change, fleet, new Map(alerts.map((alert) => [keyOf(alert, alert.condition), alert])));
  }

  has(subject: Subject, condition: Condition): boolean {
    return this.open.has(keyOf(subject, condition));
  }

  list(): OpenAlert[] {
    return [...this.open.values()];
  }

  raise({ queue, job }: Subject, trouble: Trouble): void {
    const key = keyOf({ queue, job }, trouble.condition);
    const before = this.open.get(key);
    const { since = this.change.now, followedUp = false, worker = trouble.worker } = before ?? {};
    const severity = before?.severity === 'critical' ? before.severity : trouble.severity;
    const alert = { ...trouble, queue, job, since, followedUp, worker, severity };
    if (severity !== before?.severity) this.findings.push(findingOf(alert, 'firing'));
    this.open.set(key, alert);
    if (severity !== before?.severity || alert.message !== before.message) this.changed.set(key, alert);
  }

  clear(subject: Subject, condition: Condition, why = 'Back to normal'): void {
    const key = keyOf(subject, condition);
    const alert = this.open.get(key);
    if (!alert) return;
    const { now } = this.change;
    const message = `${why} after ${formatDuration(now - alert.since)}: from ${iso(alert.since)} to ${iso(now)}.`;
    this.findings.push(findingOf(alert, 'resolved', message));
    this.open.delete(key);
    this.changed.set(key, alert);
  }

  /** Gives the time of the next follow-up. */
  followUp(): number {
    let next = Number.POSITIVE_INFINITY;
    for (const [key, alert] of this.open) {
      if (alert.followedUp) continue;
      if (alert.since + FOLLOW_UP > this.change.now) {
        next = Math.min(next, alert.since + FOLLOW_UP);
        continue;
      }
      alert.followedUp = true;
      this.changed.set(key, alert);
      this.findings.push(findingOf(alert, 'firing'));
    }
    return next;
  }

  async save(): Promise<void> {
    const { change } = this;
    const integration = this.fleet.id;
    const rows = [];
    for (const [key, alert] of this.changed) {
      const [series, { condition }] = [seriesOf(integration, alert.queue, alert.job), alert];
      if (this.open.has(key)) rows.push({ series, condition, integration, data: JSON.stringify(alert) });
      else
        await change.db
          .deleteFrom('fleet_alerts')
          .where('series', '=', series)
          .where('condition', '=', condition)
          .execute();
    }
    await change.put('fleet_alerts', rows, ['series', 'condition']);
    if (this.findings.length > 0) await raise(change, this.fleet.name, this.findings);
  }
}
