import { onTestFinished } from 'vitest';
import { Client } from '../../../src/client/client.ts';
import { openConsole } from '../../support/terminal.ts';
import { scripts, startTocsin } from '../../support/tocsin.ts';

/** The tests' clock starts on Monday 5 January 2026 at 10:00 UTC, an hour into ada's day. */
export const rota = {
  users: [
    { name: 'ada', timezone: 'Europe/Berlin' },
    { name: 'ben', timezone: 'America/New_York' },
    { name: 'cho', timezone: 'Asia/Seoul' },
    { name: 'vic', role: 'viewer' },
  ],
  schedules: [
    { name: 'primary', layers: [{ name: 'daily', rotate: ['ada', 'ben'], every: '1d', start: '2026-01-05T09:00' }] },
    { name: 'weekend', allow_gaps: true, layers: [{ rotate: ['cho'], only: ['sat-sun'] }] },
  ],
  chains: [
    { name: 'ops', steps: [{ notify: { schedule: 'primary' } }, { wait: '5m' }, { notify: { users: ['cho'] } }] },
  ],
  integrations: [{ ...scripts, chain: 'ops' }],
};

/** A console on `view`, in a terminal that keeps UTC whatever the machine does. */
export function viewing(t, view, user, options = {}) {
  const before = process.env.TZ;
  process.env.TZ = 'UTC';
  onTestFinished(() => {
    if (before === undefined) delete process.env.TZ;
    else process.env.TZ = before;
  });
  return openConsole(new Client({ home: t.home, user }), { view, width: 120, height: 30, ...options });
}

export async function onRota(view, user, options) {
  const t = await startTocsin(rota);
  return { t, screen: await viewing(t, view, user, options) };
}
