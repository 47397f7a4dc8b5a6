import type { ReactNode } from 'react';
import type { Group } from '../../../contract/groups.ts';
import { useSignal } from '../../shell/signal.ts';
import { joined, type Line, muted, paragraphs, toned, wrap } from '../../text/line.ts';
import { Lines, useSize } from '../../widgets/area.tsx';
import { halves, Pane, sideBySide } from '../../widgets/panes.tsx';
import type { Detail, Details } from './details.ts';
import { arrivalsLine, headline, labelsLine, timelineLines } from './wording.ts';

function summaryLines(group: Group, detail: Detail | undefined, width: number, height: number, now: number): Line[] {
  const link = detail?.runbook ? (['runbook', detail.runbook] as const) : (['link', group.link] as const);
  const attached = detail?.attached.map((number) => `#${number}`).join(' ');
  const pairs = [link, ['alerts', arrivalsLine(group, detail?.arrivals, width - 9, now)], ['holds', attached]] as const;
  const rest = pairs.flatMap(([name, value]) => (value ? [[muted(name.padEnd(9)), value]] : []));
  const fault = group.template_error ? wrap(toned('warning', `! ${group.template_error}`), width, 2, 2) : [];
  const labelled = Object.keys(group.labels).length > 0;
  const room = Math.max(2, height - rest.length - fault.length);
  const shownBelow = ['runbook', 'runbook_url'].map((name) => `${name}: ${detail?.runbook}`);
  const text = shownBelow.reduce((message, line) => message.replace(line, ''), group.message).trim();
  const message = text ? paragraphs(text, width, labelled ? Math.ceil(room / 2) : room) : [];
  const labels = labelled ? wrap(labelsLine(group.labels), width, 0, room - message.length) : [];
  const parts = [message, labels, rest].filter(({ length }) => length > 0);
  const airy = message.length + labels.length + 2 <= room;
  return [...fault, ...parts.flatMap((part, at) => (airy && at > 0 ? ['', ...part] : part))];
}

/** The selected group at a glance: what it says on the left, and what has been done about it on the right. */
export function DetailPane({ group, details, now }: { group: Group; details: Details; now: number }): ReactNode {
  const { width, height: outer } = useSize();
  const detail = useSignal(details).of(group.number);
  const height = outer - 1;
  const timeline = (cells: number, rows: number): Line[] =>
    detail && rows > 0 ? timelineLines(group, detail.timeline, cells, now, { rows }) : [];

  let lines: Line[];
  if (width >= 76) {
    const [left, right] = halves(width);
    lines = sideBySide(summaryLines(group, detail, left, height, now), timeline(right, height), width, height);
  } else {
    const summary = summaryLines(group, detail, width - 2, height - 2, now).slice(0, height - 2);
    lines = [...summary, ...timeline(width - 2, height - summary.length)].map((line) => [' ', line]);
  }
  const origin = joined([muted(group.integration), group.chain && muted(group.chain)], muted(' → '));
  return (
    <Pane title={headline(group)} aside={origin}>
      <Lines lines={lines} />
    </Pane>
  );
}
