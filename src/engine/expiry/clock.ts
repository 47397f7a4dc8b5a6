// A Prometheus whose clock is behind gives each firing alert an end that has passed already, so none would ever page.
import { formatDuration, MINUTE, SECOND } from '../../contract/duration.ts';
import type { Finding } from '../alerts/findings.ts';
import { raise } from '../alerts/ingest.ts';
import { integrationWithId } from '../alerts/integration-ids.ts';
import { resumedAt } from '../downtime.ts';
import type { Change, Deadline } from '../kernel.ts';
import type { Post } from './message.ts';
import type { ExpiryRow } from './tables.ts';

/** A script that says "ended now" again and again moves the end too, but its end is the present. */
const PRESENT = 5 * SECOND;
const QUIET = 10 * MINUTE;

/** A true recovery is repeated with the same end each time. */
export function endKeepsMoving(old: ExpiryRow, row: ExpiryRow): boolean {
  const bothEnded = !old.firing && !row.firing && old.starts_at === row.starts_at;
  // An end moves on by about the time between two posts; two servers in a pair may differ a little.
  const moved = row.ends_at - old.ends_at >= Math.max(1, (row.seen_at - old.seen_at) / 2);
  return bothEnded && moved && row.seen_at - row.ends_at > PRESENT;
}

function finding(integration: string, status: Finding['status'], message: string): Finding {
  const title = `The clock of ${integration}'s sender is behind, so its alerts cannot page`;
  const labels = { alertname: 'SenderClockBehind', severity: 'critical' };
  return { key: 'clock', status, title, message, severity: 'critical', labels, verbatim: true };
}

export async function raiseSlowClock(change: Change, id: string, posts: readonly Post[]): Promise<void> {
  const name = integrationWithId(change.config, id)?.name ?? '';
  const behind = formatDuration(change.now - (posts[0]?.endsAt ?? change.now));
  const lost = [...new Set(posts.map(({ labels }) => labels.alertname ?? 'an alert with no name'))].slice(0, 20);
  const message = [
    `Alerts arrive ${behind} after their own end, and that end keeps moving: they are firing, but count as over.`,
    "Check the time on Prometheus's machine and on tocsin's.",
    `Firing there: ${lost.join(', ')}`,
  ];
  await raise(change, name, [finding(name, 'firing', message.join('\n'))]);
  change.schedule(clockRecovers, id, { at: change.now + QUIET, key: `clock ${id}` });
}

/** By time and not on the first sound alert, which may come from another server with the same key. */
export const clockRecovers: Deadline<string> = {
  kind: 'alerts.clock',
  async due(change, ids) {
    const at = resumedAt(change) + QUIET;
    for (const id of ids) {
      const name = integrationWithId(change.config, id)?.name;
      if (at > change.now) change.schedule(clockRecovers, id, { at, key: `clock ${id}` });
      else if (name) await raise(change, name, [finding(name, 'resolved', 'Alerts no longer end before they arrive.')]);
    }
  },
};
