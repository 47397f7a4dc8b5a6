import { DateTime } from 'luxon';
import { configChanged } from '../../contract/config.ts';
import { DAY, HOUR, iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { append } from '../../contract/grouped.ts';
import type { AlertFigures, Insights, Spread } from '../../contract/insight/reports.ts';
import { timeline } from '../../store/event-log.ts';
import type { Caller, Engine, Handlers, View } from '../kernel.ts';
import { onCall } from '../schedules/on-call.ts';
import { joined } from '../schedules/periods.ts';
import { type Sight, sightOf } from '../teams/sight.ts';
import { pastInstant, recordedFrom } from './history.ts';
import { ofType } from './log.ts';
import { nightTest, type Paged } from './pages.ts';
import { byAlert, type Opening, periodSince } from './period.ts';
import { letOthersRun, type Pause, Polled } from './polled.ts';
import { configNumbered } from './why/story.ts';

const LONGEST = 366 * DAY;
const MOST_RANKED = 100;

function spreadOf(lengths: number[]): Spread {
  lengths.sort((a, b) => a - b);
  const at = (share: number): number | null => lengths[Math.ceil(lengths.length * share) - 1] ?? null;
  return { count: lengths.length, median: at(0.5), p90: at(0.9) };
}

/** By the schedules as they were at each time. An hour on two schedules is one hour. */
async function hoursOnCall(view: View, sight: Sight, since: number, pause: Pause): Promise<Map<string, number>> {
  const all = ofType(await timeline(view.db, { subject: 'config' }), configChanged);
  const edits = all.filter(
    ({ at, data }) =>
      Date.parse(at) > since && data.changes.some(({ kind }) => kind === 'schedules' || kind === 'users'),
  );
  const eras = [
    ...edits.map(({ at, data }) => ({ end: Date.parse(at), version: data.version - 1 })),
    { end: view.now, version: view.config.version },
  ];
  const spans = new Map<string, { start: number; end: number }[]>();
  let start = since;
  for (const { end, version } of eras) {
    const config = await configNumbered(view, version);
    const who = await onCall({ ...view, config }, end);
    const schedules = config
      .list('schedules')
      .filter(({ name, team }) => !sight.hidesTeam(team) && !sight.hides('schedules', name));
    for (; start < end; start = Math.min(end, start + 31 * DAY)) {
      const range = { start, end: Math.min(end, start + 31 * DAY) };
      for (const { name } of schedules) for (const shift of who.shifts(name, range)) append(spans, shift.user, shift);
      await pause((range.end - since) / (view.now - since));
    }
  }
  const hours = (held: { start: number; end: number }[]): number =>
    joined(held.sort((a, b) => a.start - b.start)).reduce((sum, span) => sum + span.end - span.start, 0) / HOUR;
  return new Map([...spans].map(([user, held]) => [user, Math.round(hours(held) * 10) / 10]));
}

function figuresOf(groups: [Opening, ...Opening[]], atNight: (page: Paged) => boolean): AlertFigures {
  const pages = groups.flatMap((group) => group.pages);
  const last = new Map<string, Opening>();
  let flaps = 0;
  for (const group of groups) {
    const before = last.get(group.grouping_id);
    if (before?.resolved_at && !before.acted && group.created_at - before.resolved_at <= HOUR) flaps++;
    last.set(group.grouping_id, group);
  }
  return {
    integration: groups[0].integration,
    name: groups[0].name,
    groups: groups.length,
    pages: pages.length,
    night_pages: pages.filter(atNight).length,
    flaps,
    ignored: groups.filter((group) => group.pages.length > 0 && !group.acted).length,
  };
}

/** For times in rising order. */
function perDay(starts: readonly number[], times: readonly number[]): number[] {
  const counts = starts.map(() => 0);
  let day = 0;
  for (const time of times) {
    while (time >= (starts[day + 1] ?? Number.POSITIVE_INFINITY)) day++;
    counts[day] = (counts[day] ?? 0) + 1;
  }
  return counts;
}

async function insightsOf(view: View, from: string, caller: Caller, pause: Pause): Promise<Insights> {
  const { now, config } = view;
  const asked = pastInstant(from, now);
  if (now - asked > LONGEST) throw new Refusal('invalid', 'Insights cover at most 366d; give a later start.');
  const { since, missing } = await recordedFrom(view, asked);
  const sight = sightOf(config, caller);
  const { groups, pages } = await periodSince(view, sight, since, (done) => pause(0.9 * done));
  const atNight = nightTest(config);
  const timezone = config.get('users', caller.name)?.timezone ?? 'UTC';
  const days: DateTime[] = [];
  for (
    let day = DateTime.fromMillis(since, { zone: timezone }).startOf('day');
    day.toMillis() <= now;
    day = day.plus({ days: 1 })
  )
    days.push(day);
  const starts = days.map((day) => day.toMillis());
  const [opened, sent] = [groups.map(({ created_at }) => created_at), pages.map(({ at }) => at)].map((times) =>
    perDay(starts, times),
  );

  const [got, took] = [new Map<string, Paged[]>(), new Map<string, number[]>()];
  for (const page of pages) if (page.person !== null) append(got, page.person, page);
  for (const { taken } of groups) if (taken) append(took, taken.by, taken.after);
  const hours = await hoursOnCall(view, sight, since, (done) => pause(0.9 + 0.1 * done));
  const people = [...new Set([...hours.keys(), ...got.keys(), ...took.keys()])].map((name) => ({
    name,
    on_call_hours: hours.get(name) ?? 0,
    pages: got.get(name)?.length ?? 0,
    night_pages: got.get(name)?.filter(atNight).length ?? 0,
    to_acknowledge: spreadOf(took.get(name) ?? []),
  }));
  const alerts = byAlert(groups).map((its) => figuresOf(its, atNight));
  const ranked = (by: 'flaps' | 'ignored'): AlertFigures[] =>
    alerts
      .filter((each) => each[by] >= 2)
      .sort((a, b) => b[by] - a[by])
      .slice(0, MOST_RANKED);
  return {
    since: iso(since),
    until: iso(now),
    timezone,
    groups: groups.length,
    pages: pages.length,
    to_acknowledge: spreadOf([...took.values()].flat()),
    to_resolve: spreadOf(
      groups.flatMap(({ created_at, resolved_at }) => (resolved_at === null ? [] : resolved_at - created_at)),
    ),
    days: days.map((day, index) => ({
      day: day.toFormat('yyyy-MM-dd'),
      groups: opened?.[index] ?? 0,
      pages: sent?.[index] ?? 0,
    })),
    people: people.sort((a, b) => b.pages - a.pages || a.name.localeCompare(b.name)),
    noisiest: alerts.slice(0, MOST_RANKED),
    flapping: ranked('flaps'),
    ignored: ranked('ignored'),
    missing,
  };
}

const underWay = new WeakMap<Engine, Polled<Insights>>();

export const insightsHandlers: Handlers = {
  'insights.show': async ({ since }, { engine, caller }) =>
    insightsOf(await engine.view(), since, caller, letOthersRun),
  async 'insights.poll'({ since, ticket }, { engine, caller }) {
    const polled = underWay.get(engine) ?? new Polled<Insights>();
    underWay.set(engine, polled);
    const work = async (pause: Pause): Promise<Insights> => insightsOf(await engine.view(), since, caller, pause);
    const { done, result } = await polled.poll(JSON.stringify([caller.name, since, ticket]), work);
    return { done, figures: result ?? null };
  },
};
