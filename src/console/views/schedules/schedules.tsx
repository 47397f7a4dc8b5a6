import { type ReactNode, useLayoutEffect, useState } from 'react';
import { iso, MINUTE } from '../../../contract/duration.ts';
import { append } from '../../../contract/grouped.ts';
import type { ScheduleSummary } from '../../../contract/schedules/index.ts';
import { useKeys, useLatest, useNow, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import type { Shell } from '../../shell/shell.ts';
import type { View, ViewProps } from '../../shell/view.ts';
import { clockTime, zoned } from '../../text/time.ts';
import { useSize } from '../../widgets/area.tsx';
import { useCursor, useMovement } from '../../widgets/list.tsx';
import { choose } from '../../widgets/menu.tsx';
import { Waiting, WithDetail } from '../../widgets/panes.tsx';
import { type Colleagues, useColleagues } from '../colleagues.ts';
import { useLiveEach, within } from '../live-each.tsx';
import { widest } from '../row-filter.tsx';
import { setUpKeys } from '../set-up.tsx';
import { Chart } from './chart.tsx';
import { askForCover, makeOverride, removeCover, takeSwap } from './cover.ts';
import { CursorPane } from './cursor-pane.tsx';
import { FirstSchedule } from './first-schedule.tsx';
import { frameAround, stepped, ZOOMS, type Zoom } from './frame.ts';
import { holds, rangeOf, stretchesOf } from './stretches.ts';
import { ownZone, SCHEDULE_EVENTS } from './wording.ts';

const needs = 'receiver';
const keys = defineKeys('schedules', 'Schedules', {
  later: { keys: ['l', 'right'], label: 'later', help: 'Move the cursor on', footer: 1.1 },
  earlier: { keys: ['h', 'left'], label: 'earlier', help: 'Move the cursor back', footer: 1 },
  nextShift: { keys: ['L', 'tab'], label: 'next shift', help: 'To the next handoff', footer: 9 },
  previousShift: { keys: ['H', 'shift+tab'], label: 'previous shift', help: 'To the handoff before' },
  nextPage: { keys: ['>'], label: 'next page', help: 'A whole day, week or month on' },
  previousPage: { keys: ['<'], label: 'previous page', help: 'A whole day, week or month back' },
  now: { keys: ['n'], label: 'now', help: 'Back to now', footer: 8 },
  day: { keys: ['d'], label: 'day', help: 'Show a day', footer: 5 },
  week: { keys: ['w'], label: 'week', help: 'Show a week', footer: 5.1 },
  month: { keys: ['m'], label: 'month', help: 'Show four weeks', footer: 5.2 },
  zone: { keys: ['z'], label: 'zone', help: 'Show times in another zone', footer: 6 },
  mark: { keys: ['space', 'v'], label: 'mark', help: 'Mark one end of a range to override or swap', footer: 10 },
  unmark: { keys: ['esc'], label: 'unmark', help: 'Drop the marked range', footer: 0.5 },
  override: { keys: ['o'], label: 'override', help: 'Put someone on call from the cursor', needs, footer: 2 },
  swap: { keys: ['s'], label: 'swap', help: 'Ask for cover from the cursor', needs, footer: 3 },
  take: {
    keys: ['t'],
    label: 'take swap',
    help: 'Take the request for cover at the cursor',
    needs,
    footer: 0.7,
    otherwise: 'nobody else asks for cover at the cursor',
  },
  remove: {
    keys: ['x'],
    label: 'remove',
    help: 'Remove the override or swap at the cursor',
    needs,
    footer: 4,
    otherwise: 'there is no override or swap at the cursor',
  },
  feed: { keys: ['y'], label: 'copy feed', help: "Copy the link to this schedule's calendar feed" },
});

async function chooseZone(shell: Shell, schedules: readonly ScheduleSummary[]): Promise<string | undefined> {
  const people = await shell.wait(shell.client.call('users.list', {}));
  const users = new Map<string, string[]>([[ownZone(), ['this terminal']]]);
  for (const { name, timezone } of [...schedules, ...people]) {
    if (timezone) append(users, timezone, name);
  }
  if (!users.has('UTC')) users.set('UTC', []);
  const choices = [...users].map(([zone, names]) => ({
    label: zone,
    hint: `${clockTime(shell.session.now(), zone)}  ${names.join(', ')}`,
    value: zone,
  }));
  return choose(shell, { title: 'Show times in', choices });
}

interface TimelinesProps extends ViewProps {
  schedules: ScheduleSummary[];
  people: Colleagues;
}

function Timelines({ schedules, people, subject }: TimelinesProps): ReactNode {
  const shell = useShell();
  const { width, height } = useSize();
  const now = useNow(MINUTE);
  const list = useCursor(schedules, ({ name }) => name);
  const [zoom, setZoom] = useState<Zoom>('week');
  const [zone, setZone] = useState(ownZone);
  const [pinned, pin] = useState<number>();
  const [anchor, setAnchor] = useState<number>();
  useMovement(list.index, Math.max(1, height >> 2), list.select);
  const latest = useLatest(list);
  useLayoutEffect(() => {
    const at = latest.current.rows.findIndex(({ name }) => name === subject?.text);
    if (at >= 0) latest.current.select(at);
  }, [latest, subject]);

  const cursor = pinned ?? now;
  const labels = width < 60 ? 11 : widest(schedules, ({ name }) => name, 13, width < 100 ? 13 : 24) + 4;
  const scale = { ...frameAround(cursor, now, zoom, zone), cells: Math.max(1, width - labels - 1) };
  const range = { from: iso(scale.start), to: iso(scale.end) };
  const [timelines, asking] = useLiveEach(
    'schedules.shifts',
    within(schedules, list.index, height).map(({ name }) => [name, { schedule: name, ...range }]),
    { on: SCHEDULE_EVENTS },
  );
  const swaps = useLive('swaps.list', {}, { on: SCHEDULE_EVENTS, every: 5 * MINUTE }).data ?? [];
  const overrides = useLive('overrides.list', {}, { on: SCHEDULE_EVENTS, every: 5 * MINUTE }).data ?? [];

  const schedule = list.selected?.name ?? '';
  const timeline = timelines.get(schedule)?.data;
  const stretches = timeline && stretchesOf(timeline.shifts, rangeOf(timeline));
  const covers = [...overrides, ...swaps].filter((each) => each.schedule === schedule && holds(rangeOf(each), cursor));
  const open = swaps.filter(({ status }) => status === 'open');
  const offered = open.find((swap) => covers.includes(swap) && swap.user !== people.me);
  const marked = anchor !== undefined && anchor !== cursor;
  const place = marked ? { start: Math.min(anchor, cursor), end: Math.max(anchor, cursor) } : { start: cursor };
  const making = (make: typeof makeOverride): { run(): Promise<void>; unavailable: string | false } => ({
    unavailable: (place.end ?? cursor) < now - MINUTE && 'that time is over',
    async run() {
      if (await make(shell, { schedule, zone, ...place })) setAnchor(undefined);
    },
  });
  // The daemon knows the handoffs that lie outside the frame too.
  const hop = async (edge: 'since' | 'until', at: number): Promise<string | undefined> => {
    const [shift] = await shell.client.call('schedules.oncall', { schedule, at: iso(at) });
    if (!shift?.[edge]) return `No ${edge === 'since' ? 'earlier' : 'later'} handoff on ${schedule}`;
    return void pin(Date.parse(shift[edge]));
  };
  const turn = (pages: number): void => pin(+zoned(cursor, zone).plus({ days: pages * ZOOMS[zoom] }));

  useKeys(keys, {
    later: () => pin(stepped(cursor, 1, scale, zone)),
    earlier: () => pin(stepped(cursor, -1, scale, zone)),
    nextShift: () => shell.wait(hop('until', cursor)),
    previousShift: () => shell.wait(hop('since', cursor - 1)),
    nextPage: () => turn(1),
    previousPage: () => turn(-1),
    now: pinned !== undefined && (() => pin(undefined)),
    day: zoom !== 'day' && (() => setZoom('day')),
    week: zoom !== 'week' && (() => setZoom('week')),
    month: zoom !== 'month' && (() => setZoom('month')),
    zone: async () => setZone((await chooseZone(shell, schedules)) ?? zone),
    mark() {
      setAnchor(anchor === undefined ? cursor : undefined);
      pin(cursor);
    },
    unmark: anchor !== undefined && (() => setAnchor(undefined)),
    override: making(makeOverride),
    swap: making(askForCover),
    take: offered && (() => takeSwap(shell, offered, zone)),
    remove: covers.length > 0 && (() => removeCover(shell, covers, zone)),
    feed: async () => shell.copy((await shell.client.call('schedules.feed', { schedule })).url, 'the feed link'),
  });

  const lanes = schedules.map(({ name }) => ({
    name,
    timeline: timelines.get(name)?.data,
    error: timelines.get(name)?.error,
    asked: open.filter((swap) => swap.schedule === name),
  }));
  const pick = (index: number, time: number | undefined): void => {
    list.select(index);
    pin(time ?? pinned);
  };
  const detail = list.selected && (
    <CursorPane schedule={list.selected} {...{ pinned, now, zone, stretches, covers, people }} />
  );
  return (
    <WithDetail detail={detail} share={0.33}>
      {asking}
      <Chart
        {...{ lanes, scale, zoom, zone, people }}
        index={list.index}
        markers={{ now, cursor, anchor }}
        onPick={pick}
      />
    </WithDetail>
  );
}

function Schedules({ subject }: ViewProps): ReactNode {
  const live = useLive('schedules.list', {}, { on: SCHEDULE_EVENTS, every: 5 * MINUTE });
  const people = useColleagues();
  // Without the people, every bar would be grey for a moment.
  if (!live.data || !people.live.data) return <Waiting on={{ error: live.error ?? people.live.error }} />;
  if (live.data.length === 0) return <FirstSchedule />;
  return <Timelines schedules={live.data} people={people} subject={subject} />;
}

export const schedulesView: View = {
  name: 'schedules',
  title: 'Schedules',
  about: 'Timelines of who is on call, with overrides and swaps',
  tab: 3,
  aliases: ['rota'],
  keys: [keys, setUpKeys],
  component: Schedules,
};
