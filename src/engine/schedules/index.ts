import { configChanged } from '../../contract/config.ts';
import { CALENDARS, type ScheduleConfig, scheduleConfig } from '../../contract/schedules/config.ts';
import { scheduleEvents } from '../../contract/schedules/events.ts';
import { type Change, type ConfigKind, type Feature, on } from '../kernel.ts';
import { calendarStatuses, followCalendars, refresh, refreshCalendar } from './calendars.ts';
import { feedHandlers } from './feeds.ts';
import { findCycle } from './nesting.ts';
import { notices } from './notices.ts';
import { overrideHandlers } from './overrides.ts';
import { preview } from './preview.ts';
import { readingHandlers } from './reading.ts';
import { reviewSchedules } from './review.ts';
import { rosterChanged, scheduleId } from './roster.ts';
import { swapHandlers } from './swaps.ts';
import { trimCovers } from './trim.ts';
import { watchAll, watchSchedule } from './watch.ts';

const scheduleKind: ConfigKind<ScheduleConfig> = {
  kind: 'schedules',
  schema: scheduleConfig,
  check(schedule, { config, refuse }) {
    const cycle = findCycle(schedule, (name) => config.get('schedules', name));
    if (cycle) refuse(cycle.path, cycle.message);
  },
};

async function renamePerson(change: Change, from: string, to: string): Promise<void> {
  const { db } = change;
  await db.updateTable('swaps').set({ giver: to }).where('giver', '=', from).execute();
  await db.updateTable('swaps').set({ taker: to }).where('taker', '=', from).execute();
  for (const row of await db.selectFrom('overrides').selectAll().execute()) {
    const users = JSON.stringify(JSON.parse(row.users).map((user: string) => (user === from ? to : user)));
    if (users !== row.users) await change.put('overrides', [{ ...row, users }], ['id']);
  }
  rosterChanged(change);
}

const followConfig = on([configChanged], async (change, events) => {
  for (const { renamed } of events.map(({ data }) => data)) {
    if (renamed?.kind === 'users') await renamePerson(change, renamed.from, renamed.to);
  }
  const changes = events.flatMap(({ data }) => data.changes);
  for (const { kind, name } of changes) {
    if (kind === 'schedules' && change.config.get(kind, name)) followCalendars(change, name);
  }
  if (changes.some(({ kind }) => kind === 'schedules' || kind === 'users')) await watchAll(change);
});

const { overrideCreated, overrideDeleted, swapTaken, swapCancelled, calendarChanged, calendarChecked } = scheduleEvents;

export const schedules: Feature = {
  kinds: () => [scheduleKind],
  review: reviewSchedules,
  trim: trimCovers,
  jobs: [watchSchedule, refreshCalendar],
  reactions: [
    followConfig,
    ...notices,
    on([overrideCreated, overrideDeleted, swapTaken, swapCancelled, calendarChanged, calendarChecked], watchAll),
  ],
  handlers: {
    ...readingHandlers,
    ...overrideHandlers,
    ...swapHandlers,
    ...feedHandlers,
    'schedules.preview': preview,
    async 'schedules.refresh'({ schedule }, { engine, change }) {
      const schedule_id = scheduleId((await engine.view()).config, schedule);
      for (const slot of CALENDARS) await change(await refresh(engine, { schedule_id, slot }));
      return calendarStatuses(await engine.view(), schedule);
    },
  },
};
