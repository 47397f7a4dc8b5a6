import { expect, test } from 'vitest';
import { people, send, start, wait, withRules } from '../engine/escalation/team.ts';

test('an unanswered alert is walked across a clock change, a handoff and a restart', async () => {
  // Berlin's clocks go from 02:00 to 03:00 at 01:00Z, and the week changes hands at 03:20, which is then 01:20Z.
  const t = await start(
    [
      { notify: { schedule: 'nights', important: true } },
      send('hook'),
      wait('10m'),
      { notify: { round_robin: ['cho', 'ada'] } },
      wait('20m'),
      { repeat: { times: 1 } },
    ],
    {
      at: '2026-03-29T00:55:00Z',
      users: [withRules({ default: ['sms'], important: ['console', 'ntfy', wait('1m'), 'call'] }), ...people.slice(1)],
      schedules: [
        {
          name: 'nights',
          timezone: 'Europe/Berlin',
          layers: [{ rotate: ['ada', 'ben'], every: '1w', start: '2026-03-22T03:20' }],
        },
      ],
    },
  );
  await t.fire('disk');
  await t.expectPages('ada ntfy #1', 'hook #1');
  expect((await t.call('groups.forecast', { number: 1 })).map(({ at, text }) => `${at.slice(11, 16)} ${text}`)).toEqual(
    ['00:56 ada by call', '01:05 cho', '01:25 ben', '01:35 ada'],
  );
  await t.expectAfter('1m', 'ada call #1');
  await t.expectAfter('9m', 'cho sms #1');
  await t.restart('18m');
  await t.expectAfter('2m', 'ben call #1', 'hook #1');
  await t.ack(1, 'ben');
  await t.expectPages('hook acknowledged #1');
  await t.expectAfter('1d');
  await t.recover('disk');
  expect(await t.pages()).toEqual(
    ['ada call', 'ada ntfy', 'ben call', 'cho sms', 'hook'].map((who) => `${who} resolved #1`),
  );
});
