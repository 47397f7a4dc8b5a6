import type { CatalogEntry } from '../../contract/catalog.ts';
import { formatDuration } from '../../contract/duration.ts';
import type { Group, GroupDetail } from '../../contract/groups.ts';
import { paragraphs, plainLine, shorten } from '../../contract/text.ts';
import type { Labels } from '../../contract/words.ts';
import { ago, factLines, table, timelineTable } from './table.ts';

function nextText({ next }: Group): string | undefined {
  return next?.at ? `${next.text} in ${formatDuration(Date.parse(next.at) - Date.now(), 1)}` : next?.text;
}

export const labelText = (labels: Labels): string =>
  plainLine(
    Object.entries(labels)
      .map(([name, value]) => `${name}=${value}`)
      .join(' '),
  );

const entryText = ({ kind, name, team, runbook }: CatalogEntry): string =>
  [`${kind} ${name}`, team && `of ${team}`, runbook].filter(Boolean).join(' ');

export function groupsTable(groups: readonly Group[], empty = 'No open alert groups.'): string {
  return table(
    groups,
    {
      '#': (group) => group.number,
      STATE: (group) => group.state,
      SEVERITY: (group) => group.severity,
      TITLE: (group) => shorten(group.title, 60),
      SOURCE: (group) => group.integration,
      ALERTS: (group) => group.alerts_count,
      AGE: (group) => formatDuration(Date.now() - Date.parse(group.created_at), 1),
      NEXT: nextText,
    },
    empty,
  );
}

export function groupPage(group: GroupDetail): string {
  const facts = {
    state: `${group.state}, ${group.severity}`,
    source: `${group.integration}, opened ${ago(group.created_at)}`,
    next: nextText(group),
    labels: labelText(group.labels),
    catalog: group.catalog?.map(entryText).join(', '),
    link: group.link,
    error: group.template_error,
  };
  const alerts = table(
    group.alerts,
    {
      ALERT: (alert) => alert.status,
      SEVERITY: (alert) => alert.severity,
      STARTED: (alert) => ago(alert.starts_at),
      LABELS: (alert) => labelText(alert.labels) || alert.fingerprint,
    },
    '',
  );
  const timeline = timelineTable(group.timeline);
  const lines = factLines(facts, 7);
  return paragraphs(`#${group.number} ${group.title}`, lines.join('\n'), group.message, alerts, timeline);
}
