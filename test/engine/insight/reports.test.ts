import { expect, test } from 'vitest';
import { Client } from '../../../src/client/client.ts';
import { openConsole } from '../../support/terminal.ts';
import { people, start } from '../escalation/team.ts';

const rota = (...rotate) => [{ name: 'primary', layers: [{ rotate, every: '1d', start: '2026-01-05T09:00' }] }];

/** ada's shift, from 10:00 to ten minutes before its end. */
async function shift() {
  const t = await start([{ notify: { schedule: 'primary' } }], {
    users: [{ ...people[0], timezone: 'Europe/Berlin' }, ...people.slice(1)],
    schedules: rota('ada', 'ben'),
  });
  await t.fire('disk', { title: '![x](http://example.com/x) <b>full' });
  await t.advance('4m');
  await t.ack();
  await t.call('groups.note', { numbers: [1], text: 'grew the volume' }, 'ada');
  // 22:30 in Berlin.
  await t.advanceTo('2026-01-05T21:30:00Z');
  for (let round = 0; round < 3; round++) {
    await t.fire('flap');
    await t.advance('2m');
    await t.recover('flap');
    await t.advance('8m');
  }
  await t.call('silences.create', { match: 'team="db"', for: '20h', comment: 'upgrade' });
  await t.call('silences.create', { match: 'team="web"', for: '20d' });
  await t.call('incidents.declare', { title: 'Checkout is slow', lead: 'ada' }, 'ada');
  await t.advanceTo('2026-01-06T08:50:00Z');
  await t.pages();
  return t;
}

test('handoff gives the shift on one page, before and after it ends, and sends it', async () => {
  const t = await shift();
  const page = await t.call('handoff.show', {}, 'ada');
  expect(Object.fromEntries(page.sections.map(({ title, items }) => [title, items]))).toEqual({
    'Still open': ['#1 ![x](http://example.com/x) <b>full: warning, acknowledged, open 22h 50m; with ada'],
    'What fired': [
      '4 groups and 4 pages, 3 at night.',
      'flap (scripts; #2, #3, #4): 3 times, nobody took it, resolved',
      expect.stringContaining('taken by ada, 1 still open'),
    ],
    'Silences about to end': [
      expect.stringMatching(/^Tue 6 Jan 19:00: silence \w+ of team="db", by owner \(upgrade\)/),
    ],
    Incidents: [expect.stringMatching(/^INC-1 Checkout is slow: /)],
    Notes: ['Mon 5 Jan 11:04, ada on #1: grew the volume'],
    'Who is next': ['primary: ada until Tue 6 Jan 10:00, then ben'],
  });
  expect(page.markdown).toContain('- #1 !\\[x\\](http://example.com/x) \\<b\\>full');

  await t.advance('20m');
  const sent = await t.call('handoff.send', { to: 'hook' }, 'ben');
  expect(sent).toMatchObject({ title: 'Handoff of primary: ada to ben', since: '2026-01-05T09:00:00.000Z' });
  await t.expectPages('hook notice');
  await expect(t.call('handoff.send', { to: 'push' })).rejects.toThrow('push has no `topic`');
});

test('handoff tells a group that someone silenced from one that nobody touched', async () => {
  const t = await shift();
  await t.fire('noise');
  await t.expectPages('ada sms #5');
  await t.call('groups.silence', { numbers: [5], for: '1h' }, 'ada');
  const { markdown } = await t.call('handoff.show', {}, 'ada');
  expect(markdown).toContain('#5): handled without an ack, 1 still open');
});

test('handoff says that the name beside a firing group is who comes next', async () => {
  const t = await start([{ notify: { users: ['ada'] } }, { wait: '10m' }, { notify: { users: ['ben'] } }]);
  await t.fire('disk');
  await t.pages();
  expect((await t.call('handoff.show', {})).markdown).toMatch(/firing, open \w+; next: ben at Mon 5 Jan 10:10/);
});

test('insights count hours by the schedule of the time, and find flapping and ignored alerts', async () => {
  const t = await shift();
  await t.apply({ schedules: rota('cho') });
  await t.advance('2h');
  const insights = await t.call('insights.show', { since: '7d' });
  expect(insights).toMatchObject({
    groups: 4,
    pages: 4,
    to_acknowledge: { count: 1, median: 240_000 },
    to_resolve: { count: 3, median: 120_000 },
  });
  expect(insights.people).toMatchObject([
    { name: 'ada', on_call_hours: 22.8, pages: 4, night_pages: 3 },
    { name: 'cho', on_call_hours: 2, pages: 0 },
  ]);
  expect(insights.days.at(-2)).toEqual({ day: '2026-01-05', groups: 4, pages: 4 });
  expect([insights.flapping, insights.ignored]).toMatchObject([
    [{ name: 'flap', flaps: 2 }],
    [{ name: 'flap', ignored: 3 }],
  ]);
  await expect(t.call('insights.show', { since: '2030-01-01T00:00:00Z' })).rejects.toThrow('has not come yet');
});

test('the console offers the handoff near the end of a shift, and charts insights', async () => {
  const t = await shift();
  const screen = await openConsole(new Client({ home: t.home, user: 'ada' }), { width: 130, height: 36 });
  await screen.sees(':handoff');
  await screen.press(':', ...'handoff', 'enter');
  await screen.sees('grew the volume');
  await screen.press(':', ...'insights', 'enter');
  await screen.sees('3 at night, 22.8h on call, acks in 4m');
  const flaps = screen.rows().filter((row) => row.startsWith(' flap '));
  expect(flaps.map((row) => row.indexOf('█'))).toEqual(Array(3).fill(flaps[0].indexOf('█')));
  screen.resize(40, 10);
  await screen.sees(/to ack +median/);
});

test("nothing of a restricted team's shows in anyone else's handoff, insights or findings", async () => {
  const t = await start([], {
    teams: [{ name: 'security', members: ['cho'], restricted: true }],
    schedules: [
      {
        name: 'covert',
        team: 'security',
        layers: [{ rotate: ['cho'], every: '1d', start: '2026-01-05T09:00', only: ['mon-fri'] }],
      },
    ],
    integrations: [{ name: 'covert', type: 'formatted_webhook', key: 'k', team: 'security' }],
  });
  await t.post('/integrations/v1/formatted_webhook/k/', { title: 'covert entry' });
  await t.call('groups.note', { numbers: [1, 2], text: 'covert note' });
  await t.advance('2h');
  for (const name of ['handoff.show', 'insights.show', 'doctor.check']) {
    expect(JSON.stringify(await t.call(name, {}, 'cho'))).toContain('covert');
    expect(JSON.stringify(await t.call(name, {}, 'ada'))).not.toMatch(/covert|cho"/);
  }
});
