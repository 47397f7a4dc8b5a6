import type { ReactNode } from 'react';
import { HOUR, iso, MINUTE } from '../../../contract/duration.ts';
import { namesText } from '../../../contract/text.ts';
import { useKeys, useNow, useShell } from '../../shell/hooks.ts';
import { defineKeys } from '../../shell/keys.ts';
import { useLive } from '../../shell/live.ts';
import type { Shell } from '../../shell/shell.ts';
import type { View, ViewProps } from '../../shell/view.ts';
import { bold, joined, type Line, muted, wrap } from '../../text/line.ts';
import { moment } from '../../text/time.ts';
import { useSize } from '../../widgets/area.tsx';
import { useCursor } from '../../widgets/list.tsx';
import { confirm } from '../../widgets/menu.tsx';
import { facts, Waiting } from '../../widgets/panes.tsx';
import { type Colleagues, useColleagues } from '../colleagues.ts';
import { useLiveEach, within } from '../live-each.tsx';
import { pagePeople } from '../page-person.ts';
import { filterKeys, Listing, useRowFilter } from '../row-filter.tsx';
import { makeOverride } from '../schedules/cover.ts';
import { FirstSchedule } from '../schedules/first-schedule.tsx';
import { rangeOf, stretchesOf } from '../schedules/stretches.ts';
import { handoffLines, ownZone, SCHEDULE_EVENTS, untilText } from '../schedules/wording.ts';
import { setUpKeys } from '../set-up.tsx';
import { SplitPane } from '../split-pane.tsx';
import { type Duty, dutyColumns, holders, successors } from './duty.ts';

const needs = 'receiver';
const keys = defineKeys('oncall', 'On call', {
  page: { keys: ['p'], label: 'page', help: 'Page whoever is on call here', needs, footer: 1 },
  take: { keys: ['t'], label: 'take shift', help: 'Take the rest of this shift', needs, footer: 2 },
  override: { keys: ['o'], label: 'override', help: 'Put someone on call for a time', needs, footer: 3 },
  timeline: { keys: ['enter'], label: 'timeline', help: 'Show this schedule on the timeline', footer: 4 },
});

async function takeShift(shell: Shell, schedule: string, users: string[], until: string): Promise<string | undefined> {
  const when = untilText(until, shell.session.now());
  const lines = [`You will be paged in place of ${namesText(users)} until ${when}.`];
  if (!(await confirm(shell, { title: `Take ${schedule}?`, lines, verb: 'take it' }))) return undefined;
  await shell.client.call('overrides.create', { schedule, to: until });
  return `You have ${schedule} until ${when}`;
}

function DutyPane({ duty, people, now }: { duty: Duty; people: Colleagues; now: number }): ReactNode {
  const { name, users, shift, chain, stretches } = duty;
  const whereabouts = (user: string): [string, Line] => {
    const zone = people.find(user)?.timezone;
    return [user, joined([people.presence(user), zone && [people.localTime(user, now), muted(` in ${zone}`)]])];
  };
  const left = (width: number): Line[] =>
    facts(
      [
        ['on call', holders(duty, people)],
        ...users.slice(0, 8).map(whereabouts),
        ['why', shift && [...new Set(shift.reasons.map(({ why }) => why))].join('; ')],
        ['since', shift?.since && moment(shift.since, now)],
        ['until', shift?.until && untilText(shift.until, now)],
        ['next', successors(duty, people)],
        ['routed from', chain && (chain.integrations.join(', ') || muted('no integration'))],
      ],
      width,
    );
  const right = (width: number): Line[] => {
    if (chain) return chain.steps.flatMap((step, at) => wrap([muted(`${at + 1}  `), step], width, 3));
    const coming = handoffLines(stretches, now, people);
    return coming.length > 0 ? coming : [stretches.length > 0 && muted('No handoff in the next two weeks')];
  };
  const title = [muted(chain ? 'chain ' : 'schedule '), bold(name)];
  return <SplitPane title={title} aside={!chain && muted(shift?.timezone ?? '')} left={left} right={right} />;
}

function OnCall({ subject }: ViewProps): ReactNode {
  const shell = useShell();
  const { width, height } = useSize();
  const now = useNow(MINUTE);
  const people = useColleagues();
  const filter = useRowFilter(subject);
  const liveness = { on: SCHEDULE_EVENTS, every: 30_000 };
  const shifts = useLive('schedules.oncall', {}, liveness);
  const chains = useLive('chains.list', {}, liveness);
  const all: Omit<Duty, 'stretches'>[] = [
    ...(shifts.data ?? []).map((shift) => ({ name: shift.schedule, users: shift.users, shift })),
    ...(chains.data ?? []).map((chain) => ({ name: chain.name, users: chain.first, shift: undefined, chain })),
  ];
  const found = filter.apply(all, ({ name, users, chain }) => [name, users, chain ? 'chain' : 'schedule']);
  const place = useCursor(found, ({ name, chain }) => `${chain ? 'chain' : 'schedule'} ${name}`);

  const near = within(found, place.index, height);
  const [reached, askingChains] = useLiveEach(
    'chains.oncall',
    near.filter(({ chain }) => chain).map(({ name }) => [name, { chain: name }]),
    { on: SCHEDULE_EVENTS },
  );
  const scheduleOf = ({ name, chain }: Omit<Duty, 'stretches'>): string | undefined =>
    chain ? reached.get(name)?.data?.shifts[0]?.schedule : name;
  const from = iso(now - (now % HOUR));
  const [timelines, askingShifts] = useLiveEach(
    'schedules.shifts',
    [...new Set(near.flatMap((row) => scheduleOf(row) ?? []))].map((name) => [
      name,
      { schedule: name, from, for: '2w' },
    ]),
    { on: SCHEDULE_EVENTS },
  );
  const rows = found.map((row): Duty => {
    const schedule = scheduleOf(row);
    const timeline = near.includes(row) ? timelines.get(schedule ?? '')?.data : undefined;
    const shift = row.shift ?? shifts.data?.find((each) => each.schedule === schedule);
    return { ...row, shift, stretches: timeline ? stretchesOf(timeline.shifts, rangeOf(timeline)) : [] };
  });

  const duty = rows[place.index];
  const shift = duty?.shift;
  const unscheduled = !shift && 'this chain pages no schedule at once';
  const override = (): unknown =>
    shift && makeOverride(shell, { schedule: shift.schedule, zone: ownZone(), start: now });
  useKeys(keys, {
    page: duty && {
      unavailable: !duty.chain && duty.users.length === 0 && `nobody is on call for ${duty.name}`,
      run: () => pagePeople(shell, people, duty.users, duty.chain?.name),
    },
    take: duty && {
      unavailable: unscheduled || (shift?.users.includes(people.me ?? '') && 'it is already yours'),
      // A shift with no end cannot be taken whole, so the form asks for one.
      run: () => (shift?.until ? takeShift(shell, shift.schedule, shift.users, shift.until) : override()),
    },
    override: duty && { unavailable: unscheduled, run: override },
    timeline: duty && { unavailable: unscheduled, run: () => shell.show('schedules', shift?.schedule) },
  });

  const waiting = [shifts, chains, people.live].find(({ data }) => !data);
  if (waiting) return <Waiting on={waiting} />;
  if (rows.length === 0 && !filter.text) return <FirstSchedule />;
  return (
    <>
      {askingChains}
      {askingShifts}
      <Listing
        cursor={{ ...place, rows, selected: duty }}
        columns={dutyColumns(rows, people, width, now)}
        filter={filter}
        error={shifts.error}
        empty={[]}
        detail={duty && <DutyPane duty={duty} people={people} now={now} />}
      />
    </>
  );
}

export const onCallView: View = {
  name: 'oncall',
  title: 'On call',
  about: 'Who is on call, until when, and who is next',
  tab: 2,
  aliases: ['chains'],
  keys: [keys, filterKeys, setUpKeys],
  component: OnCall,
};
