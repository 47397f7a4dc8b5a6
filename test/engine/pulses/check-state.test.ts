import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../../src/contract/duration.ts';
import { checkOutlook, takePing } from '../../../src/engine/pulses/check-state.ts';
import { timetableOf } from '../../../src/engine/pulses/timetable.ts';
import { MONDAY } from './traffic.ts';

const timetables = fc
  .constantFrom({ every: '1h' }, { cron: '0 * * * *' })
  .map((one) => timetableOf({ ...one, grace: '10m' }));
const wait = fc.integer({ min: 0, max: 2 * HOUR });
const pings = fc.array(
  fc.record({
    wait,
    kind: fc.constantFrom('start', 'success', 'fail', 'log'),
    run: fc.constantFrom(undefined, 'a', 'b'),
  }),
);

/** Any pings at all, and then a success. */
function after(timetable, some) {
  const state = {};
  let now = MONDAY;
  for (const ping of [...some, { wait: 1, kind: 'success' }]) {
    now += ping.wait;
    takePing(state, ping, { timetable, outages: [], now, down: true });
  }
  return { state, now };
}

test('whatever came before, a success is not overdue at once, and the next is due within its time', () => {
  fc.assert(
    fc.property(timetables, pings, (timetable, some) => {
      const { state, now } = after(timetable, some);
      const { due } = checkOutlook(state, timetable, []);
      expect(due).toBeGreaterThan(now);
      expect(due).toBeLessThanOrEqual(now + HOUR + 12 * 60_000);
    }),
    { seed: 4 },
  );
});

test("the daemon's downtime never brings a deadline nearer, nor puts it off by more than two periods besides", () => {
  const stretches = fc.array(fc.tuple(wait, fc.integer({ min: 1, max: DAY })), { maxLength: 8 });
  fc.assert(
    fc.property(timetables, pings, stretches, (timetable, some, spans) => {
      const { state, now } = after(timetable, some);
      let at = now;
      const outages = spans.map(([up, down]) => {
        at += up + down;
        return { from_at: at - down, to_at: at };
      });
      const plain = checkOutlook(state, timetable, []).due;
      const { due } = checkOutlook(state, timetable, outages);
      const away = spans.reduce((sum, [, down]) => sum + down, 0);
      expect(due).toBeGreaterThanOrEqual(plain);
      expect(due - away).toBeLessThanOrEqual(now + 3 * HOUR + 3 * timetable.grace);
    }),
    { seed: 4 },
  );
});
