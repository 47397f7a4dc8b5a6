import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, SECOND, WEEK } from '../../../src/contract/duration.ts';
import { Cadence } from '../../../src/engine/pulses/cadence.ts';
import { heronRule, kinds, learnedRule, MONDAY, randomness, score, simulate } from './traffic.ts';

const every = (gap, from, to) => Array.from({ length: Math.ceil((to - from) / gap) }, (_, n) => from + n * gap);
const hourOf = (at) => (at % DAY) / HOUR;
const dayOf = (at) => Math.floor((at - MONDAY) / DAY);

/** Feeds the times, and gives the moments at which it would have alerted. */
function alertsOn(times, cadence = new Cadence()) {
  return times.flatMap((at) => {
    const due = cadence.deadline();
    cadence.observe(at);
    return due < at ? [due] : [];
  });
}

function taught(times, settings = {}) {
  const cadence = new Cadence(undefined, settings);
  for (const at of times) cadence.observe(at);
  return cadence;
}
const tolerance = (cadence) => cadence.deadline() - cadence.last;

function customers(days, isOpen) {
  const random = randomness(7);
  const times = [];
  for (let at = MONDAY; at < MONDAY + days * DAY; at += Math.ceil(random.exponential(2 * MINUTE))) {
    if (isOpen(at)) times.push(at);
  }
  return times;
}

describe('a regular event', () => {
  test('is watched from its third occurrence, and ever more closely', () => {
    const after = (count) => taught(every(MINUTE, MONDAY, MONDAY + count * MINUTE));
    expect(after(2).deadline()).toBeUndefined();
    expect(after(3).interval).toBe(MINUTE);
    expect(tolerance(after(3))).toBeLessThan(5 * MINUTE);
    expect(tolerance(after(100))).toBe(2.5 * MINUTE);
  });

  test('a daily one may be half a day late; a very frequent one, a minute', () => {
    expect(tolerance(taught(every(DAY, MONDAY, MONDAY + 30 * DAY)))).toBe(1.5 * DAY);
    expect(tolerance(taught(every(SECOND, MONDAY, MONDAY + HOUR)))).toBe(MINUTE);
  });

  test.each([10 * MINUTE, 2 * HOUR, 9 * HOUR])('an outage of %i ms alerts as soon a day later', (length) => {
    const starts = [MONDAY + 2.5 * DAY, MONDAY + 3.5 * DAY];
    const times = every(MINUTE, MONDAY, MONDAY + 5 * DAY).filter(
      (at) => !starts.some((s) => at > s && at < s + length),
    );
    expect(alertsOn(times)).toEqual(starts.map((start) => start + 2.5 * MINUTE));
  });

  test('an outage in its first hours teaches nothing either', () => {
    const cadence = taught([...every(MINUTE, MONDAY, MONDAY + HOUR), MONDAY + 2 * HOUR]);
    expect(tolerance(cadence)).toBe(2.5 * MINUTE);
  });

  test('a move from every minute to every hour alerts three times, and is then the cadence', () => {
    const cadence = new Cadence();
    const moved = MONDAY + 2 * DAY;
    const times = [...every(MINUTE, MONDAY, moved), ...every(HOUR, moved, moved + 3 * DAY)];
    expect(alertsOn(times, cadence)).toHaveLength(3);
    expect(cadence.interval).toBe(HOUR);
    expect(tolerance(cadence)).toBeLessThan(3 * HOUR);
  });

  test('a gap that the daemon did not watch teaches nothing', () => {
    const cadence = taught(every(MINUTE, MONDAY, MONDAY + HOUR));
    for (let n = 1; n <= 5; n++) cadence.observe(cadence.last + HOUR, false);
    expect(tolerance(cadence)).toBe(2.5 * MINUTE);
  });
});

describe('an event that comes in bursts', () => {
  const bursts = (pauses) => {
    let start = MONDAY;
    return [0, ...pauses].flatMap((minutes) => {
      start += minutes * MINUTE;
      return [0, 1, 4, 5, 12, 14, 15, 22, 30, 31].map((seconds) => start + seconds * SECOND);
    });
  };

  test('alerts on its first pause, and not on each new record of its first days', () => {
    expect(alertsOn(bursts([10, 14, 19, 26, 35]))).toHaveLength(1);
  });

  test('still alerts then on a silence far past the record', () => {
    expect(alertsOn(bursts([10, 14, 60]))).toHaveLength(2);
  });
});

describe('a shop', () => {
  const inHours = (at) => hourOf(at) >= 8.3 && hourOf(at) < 21.6;

  test('that is shut each night alerts on its first night only, and still within the hour by day', () => {
    const noon = MONDAY + 23.5 * DAY;
    const alerts = alertsOn(customers(28, (at) => inHours(at) && !(at > noon && at < noon + 3 * HOUR)));
    expect(alerts.filter((at) => !inHours(at)).map(dayOf)).toEqual([0]);
    expect(alerts.filter((at) => at > noon && at < noon + HOUR)).toHaveLength(1);
    expect(alerts.length).toBeLessThanOrEqual(4);
  });

  test('that does not open one morning alerts that morning', () => {
    const due = taught(customers(10, inHours)).deadline();
    expect(dayOf(due)).toBe(10);
    expect(hourOf(due)).toBeGreaterThan(8.3);
    expect(hourOf(due)).toBeLessThan(10);
  });

  test('that is shut at weekends alerts on its first weekend only', () => {
    const alerts = alertsOn(customers(29, (at) => inHours(at) && dayOf(at) % 7 < 5));
    expect(alerts.map(dayOf).filter((day) => day % 7 >= 5)).toEqual([5]);
  });

  test('that begins to shut at night alerts on three nights', () => {
    const alerts = alertsOn(customers(28, (at) => dayOf(at) < 14 || hourOf(at) < 18));
    expect(alerts.filter((at) => dayOf(at) >= 14 && hourOf(at) >= 18).map(dayOf)).toEqual([14, 15, 16]);
  });

  test('keeps its hours when its clocks go back, given its zone', () => {
    const change = Date.UTC(2026, 9, 25, 1);
    const berlin = (at) => hourOf(at + (at < change ? 2 : 1) * HOUR);
    const times = every(MINUTE, change - 10 * DAY, change + 4 * DAY).filter((at) => berlin(at) >= 9 && berlin(at) < 17);
    const after = (timezone) => alertsOn(times, new Cadence(undefined, { timezone })).filter((at) => at > change);
    expect(after('Europe/Berlin')).toEqual([]);
    expect(after('UTC')).not.toEqual([]);
  });
});

describe('whatever the traffic', () => {
  const gap = fc.oneof(...[SECOND, HOUR, 2 * DAY, 20 * WEEK].map((max) => fc.integer({ min: 1, max })));
  const timesOf = (gaps) => gaps.map((_, index) => gaps.slice(0, index).reduce((sum, one) => sum + one, MONDAY));
  const traffic = (maxLength) => fc.array(gap, { minLength: 3, maxLength, size: 'max' }).map(timesOf);
  const holds = (property) => fc.assert(property, { seed: 4, numRuns: 25 });

  test('repeats and a trip through JSON change nothing, and the deadline is at least a minute on', () => {
    holds(
      fc.property(traffic(40), (times) => {
        let stored = new Cadence();
        times.forEach((at, index) => {
          for (const time of [at, at, times[index >> 1]]) stored.observe(time);
          stored = new Cadence(JSON.parse(JSON.stringify(stored)));
        });
        expect(stored.toJSON()).toEqual(taught(times).toJSON());
        expect(tolerance(stored)).toBeGreaterThanOrEqual(MINUTE);
        expect(Number.isSafeInteger(stored.deadline())).toBe(true);
      }),
    );
  });

  test('the first occurrences teach the same in any order', () => {
    holds(fc.property(traffic(9), (times) => taught(times.toReversed()).deadline() === taught(times).deadline()));
  });

  test.each(Object.keys(kinds))('a month of %s traffic leaves under 3 KB', (kind) => {
    expect(JSON.stringify(taught(simulate(kind, 1, 30).times)).length).toBeLessThan(3000);
  });

  test.each(['bursty', 'day and night'])("%s traffic raises under a tenth of Heron's false alerts", (kind) => {
    const month = simulate(kind, 2, 30);
    const ours = score(learnedRule(), month);
    expect(ours.falseAlerts).toBeLessThan(score(heronRule(), month).falseAlerts / 10);
    expect(ours.outages.some(({ delay }) => delay < HOUR)).toBe(true);
  });

  test('a wait of over 20 minutes is cut once a whole week has been seen', () => {
    const slower = customers(5, () => true).map((at) => MONDAY + 2 * (at - MONDAY));
    const waitAfter = (days) => tolerance(taught(slower.filter((at) => at < MONDAY + days * DAY)));
    expect(waitAfter(7.1)).toBeLessThan(0.9 * waitAfter(6.9));
    expect(waitAfter(7.1)).toBeGreaterThanOrEqual(20 * MINUTE);
  });

  test('high sensitivity alerts sooner', () => {
    const times = customers(10, () => true);
    expect(tolerance(taught(times, { sensitivity: 'high' }))).toBeLessThan(0.8 * tolerance(taught(times)));
  });
});
