import { type ReactNode, useState } from 'react';
import type { Prospect } from '../../../contract/escalation/index.ts';
import type { GroupAlert, GroupDetail } from '../../../contract/groups.ts';
import { useKeys, useNow, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import { useSignal } from '../../shell/signal.ts';
import { bold, filled, joined, type Line, muted, paragraphs, toned, wrap } from '../../text/line.ts';
import { age, moment } from '../../text/time.ts';
import { Area, Lines, Row, useSize } from '../../widgets/area.tsx';
import { type Column, List, useCursor } from '../../widgets/list.tsx';
import { facts, halves, Pane, sideBySide, Waiting, WithDetail } from '../../widgets/panes.tsx';
import { Scroller } from '../../widgets/scroller.tsx';
import { Tree } from '../../widgets/tree.tsx';
import type { Changes } from './changes.ts';
import { useGroupKeys } from './group-keys.ts';
import {
  arrivalsLine,
  headline,
  labelsLine,
  nextWords,
  severityWord,
  stateWord,
  tickFor,
  timelineLines,
} from './wording.ts';

export const groupScreenKeys = defineKeys('group', "An alert group's screen", {
  nextPart: { keys: ['tab'], label: 'next part', help: 'Next of overview, alerts and payload', footer: 3.5 },
  previousPart: { keys: ['shift+tab'], label: 'previous part', help: 'Previous part' },
});

function overviewLines(group: GroupDetail, ahead: Prospect[], width: number, now: number): Line[] {
  const wide = width >= 110;
  const [left, right] = wide ? halves(width + 2) : [width, width];
  const section = (title: string, lines: Line[]): Line[] => (lines.length > 0 ? [bold(title), ...lines, ''] : []);
  const annotations = Object.entries(group.alerts[0]?.annotations ?? {}).filter(
    ([, text]) => text !== group.title && !group.message.includes(text),
  );
  const about = [
    ...(group.title.length > width - 12 ? [...wrap(bold(group.title), left), ''] : []),
    ...(group.message ? [...paragraphs(group.message, left), ''] : []),
    ...facts(
      [
        ['template', group.template_error && toned('warning', group.template_error)],
        ['opened', `${moment(group.created_at, now)}, ${age(group.created_at, now)} ago`],
        ['source', joined([group.integration, group.chain], muted(' → '))],
        ['team', group.team],
        ['paged', group.paged.join(', ')],
        ['alerts', arrivalsLine(group, group.arrivals, left - 10, now)],
        ['holds', group.attached.map((number) => `#${number}`).join(' ')],
        ['link', group.link],
        ['image', group.image],
        ...annotations,
      ],
      left,
    ),
    '',
    ...section('Labels', facts(Object.entries(group.labels), left)),
  ];
  const timeline = section('Timeline', timelineLines(group, group.timeline, right, now, { ahead }));
  if (!wide) return [...about, ...timeline];
  return sideBySide(about, timeline, width + 2, Math.max(about.length, timeline.length), '');
}

function AlertDetail({ alert }: { alert: GroupAlert }): ReactNode {
  const pairs = [...Object.entries(alert.annotations), ['link', alert.link] as const];
  const width = useSize().width - 2;
  const lines = [...wrap(labelsLine(alert.labels), width, 0, 3), ...facts(pairs, width)];
  return <Lines lines={lines.map((line) => [' ', line])} />;
}

function AlertList({ group, now }: { group: GroupDetail; now: number }): ReactNode {
  const cursor = useCursor(group.alerts, ({ fingerprint }) => fingerprint);
  // What tells one alert from the next is what they do not all share.
  const own = ({ labels, fingerprint }: GroupAlert): Line => {
    const differing = Object.entries(labels).filter(([name, value]) =>
      group.alerts.length > 1 ? group.alerts.some((other) => other.labels[name] !== value) : true,
    );
    return differing.length > 0 ? labelsLine(Object.fromEntries(differing)) : muted(fingerprint);
  };
  const columns: Column<GroupAlert>[] = [
    { title: 'STATE', width: 8, cell: ({ status }) => stateWord(status) },
    {
      title: 'SEVERITY',
      width: 8,
      from: 70,
      cell: ({ severity, status }) => severityWord({ severity, state: status }),
    },
    { title: 'LABELS', cell: own },
    { title: 'TIMES', width: 5, align: 'right', from: 70, cell: ({ count }) => muted(String(count)) },
    { title: 'AGE', width: 4, align: 'right', cell: ({ starts_at }) => muted(age(starts_at, now)) },
    { title: 'LAST', width: 4, align: 'right', from: 70, cell: ({ last_seen_at }) => muted(age(last_seen_at, now)) },
  ];
  const detail = cursor.selected && (
    <Pane title={muted(cursor.selected.fingerprint)}>
      <AlertDetail alert={cursor.selected} />
    </Pane>
  );
  return (
    <WithDetail detail={detail}>
      <List cursor={cursor} columns={columns} />
    </WithDetail>
  );
}

/** One alert group in full. */
export function GroupScreen({ number, changes }: { number: number; changes: Changes }): ReactNode {
  const live = useLive('groups.show', { number }, { on: (event) => event.group === number, every: 15_000 });
  const { height } = useSize();
  const [part, setPart] = useState(0);
  const now = useNow(tickFor(live.data ? [live.data] : [], useShell().session.now()));
  const group = live.data && changes.shown(live.data);
  const asked = group?.state === 'firing' ? { number, limit: 8 } : undefined;
  const ahead = useLive('groups.forecast', asked, { on: (event) => event.group === number }).data ?? [];
  useSignal(changes);
  useGroupKeys(changes, { group: live.data });
  useKeys(groupScreenKeys, { nextPart: () => setPart((part + 1) % 3), previousPart: () => setPart((part + 2) % 3) });
  if (!group) {
    return (
      <Pane title={muted(`#${number}`)}>
        <Waiting on={live} />
      </Pane>
    );
  }

  const parts = ['Overview', `Alerts ${group.alerts.length}`, 'Payload'].map((name, at) =>
    at === part ? filled('muted', ` ${name} `) : muted(` ${name} `),
  );
  const status = joined([stateWord(group.state), severityWord(group), nextWords(group, now)]);
  const gap = height > 12 ? 1 : 0;
  return (
    <Pane title={headline(group)}>
      <Area height={1 + gap}>
        <Row line={[' ', parts, '  ', status]} />
      </Area>
      <Area height={height - 2 - gap}>
        {part === 0 && <Scroller lines={(width) => overviewLines(group, ahead, width, now)} />}
        {part === 1 && <AlertList group={group} now={now} />}
        {part === 2 && <Tree value={group.payload} name="payload" />}
      </Area>
    </Pane>
  );
}
