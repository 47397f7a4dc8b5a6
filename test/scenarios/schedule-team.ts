import { eventsAfter } from '../../src/store/event-log.ts';
import { startTocsin } from '../support/tocsin.ts';

export const users = [
  { name: 'ada', email: 'ada@example.com' },
  { name: 'ben', timezone: 'America/New_York' },
  { name: 'cho' },
  { name: 'rae', role: 'receiver' },
  { name: 'vic', role: 'viewer' },
];

/** Tests begin on its first Monday at 11:00, with ben on the day shift and ada on the week. */
export const primary = {
  name: 'primary',
  timezone: 'Europe/Berlin',
  layers: [
    { rotate: ['ada', 'ben', 'cho'], every: '1w', start: '2026-01-05T09:00' },
    { rotate: ['ben', 'cho'], every: '1d', start: '2026-01-05T09:00', only: ['mon-fri 09:00-17:00'] },
  ],
  overrides: [{ user: 'cho', from: '2026-07-01T18:00', to: '2026-07-03T09:00' }],
};

export const start = (schedules = [primary]) => startTocsin({ users, schedules });

export const onNow = async (t, at = undefined) => (await t.call('schedules.oncall', { at }))[0].users;

export const warnings = async (t) => (await t.groups('firing')).map(({ title }) => title).sort();

export async function eventTexts(t, type) {
  const events = await eventsAfter(t.engine.store.db, 0, 10_000);
  return events.filter((event) => event.type === type).map(({ text }) => text);
}
