import fc from 'fast-check';
import { expect, test } from 'vitest';
import { eventsAfter } from '../../../src/store/event-log.ts';
import { notify, people, send, start, wait, withRules } from './team.ts';

const step = fc.oneof(
  fc.constantFrom('ada', 'ben', 'dee').map((name) => notify(name)),
  fc.constantFrom({}, { next: true }, { hold: true }).map((more) => ({ notify: { schedule: 'days', ...more } })),
  fc.constant({ notify: { round_robin: ['ada', 'ben', 'cho'] } }),
  fc.constant({ notify: { team: 'platform', important: true } }),
  fc.constantFrom(
    send('hook', { min_severity: 'critical' }),
    send('hook', { fallback: { to: 'backup', after: '7m' } }),
    { during: { windows: ['mon-sun 12:00-13:00'], timezone: 'Asia/Seoul' } },
    { threshold: { more_than: 1, within: '5m' } },
    { repeat: { times: 1 } },
  ),
  { weight: 3, arbitrary: fc.constantFrom('1m', '5m', '3h').map(wait) },
);

/** What the log says was queued or rung for a group, moment by moment. */
async function happened(t, since, number) {
  const { db } = t.engine.store;
  const rung = (await eventsAfter(db, 0, 1_000_000)).filter(
    ({ type, group }) => type === 'page.console' && group === number,
  );
  const queued = (await t.call('deliveries.list', { group: number, limit: 1000 })).filter(
    ({ news }) => news === 'firing',
  );
  return [
    ...rung.map(({ at, data }) => `${at} ${data.user} console null`),
    ...queued.map(
      ({ created_at, person, channel, destination }) => `${created_at} ${person} ${channel} ${destination}`,
    ),
  ]
    .filter((line) => line.slice(0, 24) > since)
    .sort();
}

test('the forecast for groups that share a chain is what then happens', { timeout: 120_000 }, async () => {
  const only = ['mon-sun 09:00-11:00'];
  const t = await start([send('hook')], {
    users: [
      withRules({ default: ['console', wait('2m'), 'ntfy', wait('4m'), 'call'] }),
      ...people.slice(1),
      { name: 'dee' },
    ],
    schedules: [
      {
        name: 'days',
        allow_gaps: true,
        layers: [{ rotate: ['ben', 'cho'], every: '1d', start: '2026-01-05T09:00', only }],
      },
    ],
    settings: { last_resort: 'backup' },
  });
  let compared = 0;
  const gaps = fc.array(fc.constantFrom('0s', '1m', '5m'), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 8 }), gaps, async (steps, gaps) => {
    await t.apply({ chains: [{ name: 'main', steps }] });
    for (const [index, gap] of gaps.entries()) {
      await t.advance(gap);
      await t.fire(`alert ${index}`);
    }
    const since = new Date(t.clock.now()).toISOString();
    const groups = (await t.groups('firing')).filter(({ chain }) => chain === 'main');
    const forecasts = [];
    for (const { number } of groups) forecasts.push(await t.call('groups.forecast', { number, limit: 100 }));
    await t.advanceTo([since, ...forecasts.flat().map(({ at }) => at)].sort().at(-1));
    await t.advance('4h');
    for (const [index, { number, next }] of groups.entries()) {
      const [first] = forecasts[index];
      expect(next).toMatchObject(first ? { at: first.at, text: first.text } : { at: null });
      const promised = forecasts[index].flatMap(({ at, pages }) =>
        pages.map(({ user, channel, destination }) => `${at} ${user} ${channel} ${destination}`),
      );
      expect(await happened(t, since, number)).toEqual(promised.sort());
      compared += promised.length;
    }
    await t.call('groups.resolve', { numbers: groups.map(({ number }) => number) });
    await t.advance('5m');
  });
  await fc.assert(property, { seed: 3, numRuns: 25, endOnFailure: true });
  expect(compared).toBeGreaterThan(50);
  await t.pages();
});
