// Six people in five zones, their rotations, and the chains that page them.
import { DateTime } from 'luxon';
import { DAY, HOUR, MINUTE } from '../../contract/duration.ts';
import { every, type Plot, VIEWER, type World } from '../scenario.ts';

const ZONES = {
  ben: 'America/New_York',
  cho: 'Asia/Seoul',
  dev: 'Asia/Kolkata',
  eli: 'Europe/Berlin',
  fay: 'America/Los_Angeles',
};
const AT_CONSOLE = ['cho', 'dev'];

const wall = (time: DateTime): string => time.toFormat("yyyy-MM-dd'T'HH:mm");

/** The viewer's shift ends at 09:00, or at 21:00 if that is too near to see much of it. */
function handoffAfter(now: DateTime): DateTime {
  const morning = now.startOf('day').set({ hour: 9 });
  if (now.hour >= 9) return morning.plus({ days: 1 });
  return now.hour < 7 ? morning : morning.set({ hour: 21 });
}

function schedules(now: DateTime, handoff: DateTime): object[] {
  const morningIn = (zone: string, days: number): string =>
    wall(now.setZone(zone).plus({ days }).set({ hour: 10, minute: 0 }));
  const weeksAgo = wall(now.minus({ weeks: 2 }).startOf('day'));
  return [
    {
      name: 'primary',
      description: 'First to be paged for anything critical',
      team: 'platform',
      timezone: now.zoneName,
      layers: [
        { name: 'two days', rotate: [VIEWER, 'ben', 'cho'], every: '2d', start: wall(handoff.minus({ days: 14 })) },
        {
          name: 'daytime',
          rotate: ['eli', 'dev'],
          every: '1d',
          start: weeksAgo,
          from: wall(handoff),
          only: ['tue-thu 10:00-18:00'],
        },
      ],
    },
    {
      name: 'secondary',
      description: 'Paged when primary does not answer',
      team: 'platform',
      timezone: ZONES.ben,
      layers: [{ name: 'three days', rotate: ['ben', 'fay', 'eli'], every: '3d', start: morningIn(ZONES.ben, -10) }],
    },
    {
      name: 'payments',
      description: 'Follows the sun',
      team: 'payments',
      timezone: 'UTC',
      layers: [
        { name: 'Americas', rotate: ['fay'] },
        { name: 'Asia', rotate: ['cho'], only: ['00:00-08:00'] },
        { name: 'Europe', rotate: ['eli'], only: ['08:00-16:00'] },
      ],
    },
    {
      name: 'database',
      team: 'data',
      timezone: ZONES.dev,
      // The first layer ends a day before the second begins, which leaves a gap to find and fill.
      layers: [
        { name: 'outgoing', rotate: ['dev'], until: morningIn(ZONES.dev, 4) },
        { name: 'weekly', rotate: ['fay', 'dev'], every: '1w', start: morningIn(ZONES.dev, 5) },
      ],
    },
  ];
}

const CHAINS = [
  {
    name: 'critical',
    steps: [
      { notify: { schedule: 'primary', important: true } },
      { send: { to: 'chat' } },
      { wait: '8m' },
      { notify: { schedule: 'secondary', important: true } },
      { wait: '10m' },
      { notify: { team: 'platform' } },
    ],
  },
  {
    name: 'checkout',
    steps: [
      { notify: { schedule: 'payments' } },
      { send: { to: 'status-page' } },
      { wait: '10m' },
      { notify: { team: 'payments' } },
    ],
  },
  {
    name: 'storage',
    steps: [
      { notify: { schedule: 'database' } },
      { send: { to: 'chat' } },
      { wait: '15m' },
      { notify: { schedule: 'primary' } },
    ],
  },
  { name: 'low', steps: [{ send: { to: 'chat' } }, { wait: '2h' }, { notify: { schedule: 'secondary' } }] },
];

export function team({ start, zone, sink, call, attend }: World): Plot {
  const now = DateTime.fromMillis(start, { zone, locale: 'en-US' });
  const handoff = handoffAfter(now);
  const after = (hours: number): string => wall(handoff.plus({ hours }));
  const users = Object.entries({ [VIEWER]: zone, ...ZONES }).map(([name, timezone]) => ({
    name,
    timezone,
    email: `${name}@example.com`,
    role: name === VIEWER ? 'admin' : 'editor',
    contacts: { ntfy: `${name}-pager` },
    notify: { default: ['console', 'ntfy'], important: ['console', 'ntfy'] },
  }));
  const showUp = (): Promise<unknown> => Promise.all(AT_CONSOLE.map((user) => call(user, 'session.active', {})));
  return {
    config: {
      users,
      teams: [
        { name: 'platform', members: [VIEWER, 'ben', 'cho', 'eli'] },
        { name: 'payments', members: ['cho', 'eli', 'fay'] },
        { name: 'data', members: ['dev', 'fay'] },
      ],
      schedules: schedules(now, handoff),
      destinations: [
        { name: 'push', type: 'ntfy', url: `${sink}/ntfy` },
        { name: 'chat', type: 'webhook', url: `${sink}/chat` },
        { name: 'status-page', type: 'webhook', url: `${sink}/status` },
        { name: 'tickets', type: 'webhook', url: `${sink}/tickets` },
      ],
      chains: CHAINS,
      integrations: [{ name: 'tocsin', type: 'tocsin', chain: 'chores' }],
    },
    cues: [
      {
        at: -DAY,
        run: () =>
          call('fay', 'overrides.create', {
            schedule: 'primary',
            from: after(58),
            to: after(84),
            note: 'cho is at a wedding',
          }),
      },
      {
        at: -3 * HOUR,
        run: () =>
          call('fay', 'swaps.request', {
            schedule: 'secondary',
            for: '1d',
            note: 'Moving house',
            from: wall(now.setZone(ZONES.ben).plus({ days: 3 }).set({ hour: 10, minute: 0 })),
          }),
      },
      {
        at: 0,
        run() {
          for (const user of AT_CONSOLE) attend(user);
          return showUp();
        },
      },
    ],
    beat: async (beat) => beat.from > start && every(MINUTE, beat).length > 0 && showUp(),
  };
}
