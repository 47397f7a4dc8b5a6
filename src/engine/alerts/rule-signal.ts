import { type Labels, type Severity, severityRank } from '../../contract/words.ts';
import type { Alert, Signal } from './signal.ts';

/** What the integration's templates made of a signal. */
interface Judged {
  alerts: readonly (Alert & { severity: Severity })[];
  labels: Labels;
  grouping: string;
  team: string | null;
  integration: { name: string };
}

/** `signal` in a CEL route: FireHydrant's event, whichever sender it came from. Every field is always there. */
export function signalForRules(signal: Signal, { alerts, labels, grouping, team, integration }: Judged): object {
  const firing = alerts.filter(({ status }) => status === 'firing');
  const counted = firing.length > 0 ? firing : alerts;
  const worst = counted.reduce(
    (most, alert) => (most && severityRank(most.severity) >= severityRank(alert.severity) ? most : alert),
    counted[0],
  );
  const severity = worst?.severity ?? 'info';
  const fatal = severity === 'critical' && labels.level === 'FATAL';
  const { link, image, links = link ? [{ href: link, text: '' }] : [] } = signal;
  const { images = image ? [{ href: image, text: '' }] : [] } = signal;
  const tags = signal.tags?.length ? signal.tags : Object.entries(labels).map(([name, value]) => `${name}:${value}`);
  return {
    summary: signal.title,
    body: signal.message,
    level: fatal ? 3 : severityRank(severity),
    status: firing.length === 0 && alerts.length > 0 ? 1 : 0,
    idempotency_key: grouping,
    tags,
    annotations: worst?.annotations ?? {},
    links,
    images: images.map(({ href, text }) => ({ src: href, alt: text })),
    severity,
    labels,
    team: team ?? '',
    integration: integration.name,
  };
}
