import { formatDuration, iso } from '../../contract/duration.ts';
import { plainText } from '../../contract/text.ts';
import type { Labels } from '../../contract/words.ts';
import type { Finding } from '../alerts/findings.ts';
import type { PulseRow } from './tables.ts';
import type { Watch } from './watch.ts';

const OUTPUT_SHOWN = 1500;

const keyOf = (id: string): string => `pulse ${id}`;

function finding(row: PulseRow, watch: Watch, status: Finding['status'], state: string, lines: string[]): Finding {
  const { kind, name, service, environment } = row;
  const check = watch.check(row);
  const own: Record<PulseRow['kind'], Labels> = {
    event: { event: name, service: service ?? '', environment: environment ?? '', condition: 'silent' },
    check: { check: name, condition: 'check_down' },
    // Grafana OnCall's name for it, which imported routes match.
    heartbeat: { alertname: 'OnCallHeartBeatMissing', condition: 'heartbeat_missing' },
  };
  const severity = check?.severity ?? watch.integration.default_severity ?? 'critical';
  return {
    key: keyOf(row.id),
    status,
    title: `${kind === 'heartbeat' ? `Heartbeat of ${watch.integration.name}` : name} ${state}`,
    message: lines.filter(Boolean).join('\n'),
    severity,
    labels: { ...check?.labels, ...own[kind], severity },
    verbatim: kind === 'heartbeat',
  };
}

export function downFinding(row: PulseRow, watch: Watch, now: number, output = ''): Finding {
  const seen = row.last_seen_at;
  const tail = plainText(output).trim().slice(-OUTPUT_SHOWN).toWellFormed();
  return finding(row, watch, 'firing', row.reason ?? '', [
    // Not "ago": this text is read again in later pages and in the recovery.
    `Last seen: ${seen === null ? 'never' : `${formatDuration(now - seen)} before this alert (${iso(seen)})`}`,
    `Expected interval: ${watch.cadence(row)}`,
    row.kind === 'event' ? `Service: ${row.service}\nEnvironment: ${row.environment}` : '',
    watch.check(row)?.description ?? '',
    tail && `Output:\n${tail}`,
  ]);
}

/** `since` is when the trouble began: the last sign of life before a silence, or the failure. */
export function recoveryFinding(row: PulseRow, watch: Watch, since: number, now: number): Finding {
  return finding(row, watch, 'resolved', 'is back', [`Downtime: ${formatDuration(now - since)}`]);
}

export function unwatchedFinding(row: PulseRow, watch: Watch, why: string): Finding {
  return finding(row, watch, 'resolved', why, [`It ${why}.`]);
}

export function goneFinding(id: string): Finding {
  const message = 'Its integration was deleted.';
  return { key: keyOf(id), status: 'resolved', title: message, message, severity: 'info', labels: {} };
}
