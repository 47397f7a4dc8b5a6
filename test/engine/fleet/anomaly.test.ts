import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE, WEEK } from '../../../src/contract/duration.ts';
import { backtest } from '../../../src/engine/fleet/anomaly/backtest.ts';
import { newDetector, observe } from '../../../src/engine/fleet/anomaly/detector.ts';
import { wallClock } from '../../../src/engine/schedules/wall-clock.ts';
import { noise } from './noise.ts';

const MONDAY = Date.UTC(2026, 0, 5);
const RULE = { sensitivity: 2, falls: true, cyclic: true };

/** `shape` gets the time since the first Monday, and a standard normal number. */
function series(days, shape, { step = 5 * MINUTE, seed = 1, start = MONDAY } = {}) {
  const normal = noise(seed);
  return Array.from({ length: (days * DAY) / step }, (_, i) => ({
    at: start + i * step,
    value: shape(i * step, normal()),
  }));
}

const alerts = (points, rule = {}, method = 'learned') => backtest(points, method, { ...RULE, ...rule }).episodes;
const starts = (points, rule = {}) => alerts(points, rule).map(({ start }) => start - MONDAY);
const during = (t, from, length) => t >= from && t < from + length;
const wave = (t, n) => (100 - 80 * Math.cos((2 * Math.PI * t) / DAY)) * (1 + 0.04 * n);
const office = (t, n) => (t % WEEK < 5 * DAY && during(t % DAY, 9 * HOUR, 8 * HOUR) ? 200 : 40) * (1 + 0.04 * n);

describe('a healthy series raises nothing', () => {
  test.each([
    ['steady noise', (_, n) => 50 + 5 * n],
    ['a constant', () => 7],
    ['nothing but zeros', () => 0],
    ['a daily wave', wave],
    ['a nightly batch', (t, n) => (during(t % DAY, 2 * HOUR, 20 * MINUTE) ? 900 : 20) + n],
    ['slow growth', (t, n) => 100 * (1 + t / (60 * DAY)) + 3 * n],
  ])('%s', (_, shape) => expect(starts(series(21, shape))).toEqual([]));

  test('quiet weekends, once one has been seen', () => {
    expect(starts(series(35, office)).filter((t) => t > WEEK)).toEqual([]);
  });

  test('office hours across a change of the clocks, given the zone', () => {
    const clock = wallClock('Europe/Berlin');
    const start = Date.UTC(2026, 2, 2);
    const points = series(35, (t, n) => office(clock.wall(start + t) - start, n), { start });
    const late = (zone) => backtest(points, 'learned', RULE, zone).episodes.filter((each) => each.start > start + WEEK);
    expect(late('Europe/Berlin')).toEqual([]);
    expect(late(undefined)).not.toEqual([]);
  });
});

describe('faults', () => {
  test('a spike is critical, and the alert says what was seen and expected', () => {
    const [alert, ...rest] = alerts(series(5, (t, n) => (t === 4 * DAY ? 200 : 50 + 2 * n)));
    expect(rest).toEqual([]);
    expect(alert).toMatchObject({ start: MONDAY + 4 * DAY, severity: 'critical', direction: 'above', seen: 200 });
    expect(alert.expected).toBeCloseTo(50, -1);
    expect(alert.end - alert.start).toBeLessThanOrEqual(HOUR);
  });

  test('a smaller one is a warning, which a higher sensitivity lets pass', () => {
    const points = series(5, (t, n) => (t === 4 * DAY ? 63 : 50 + 2 * n));
    expect(alerts(points)).toMatchObject([{ severity: 'warning' }]);
    expect(alerts(points, { sensitivity: 3 })).toEqual([]);
  });

  test("the night's level at noon is a fault", () => {
    const outage = 10 * DAY + 12 * HOUR;
    expect(starts(series(12, (t, n) => wave(during(t, outage, HOUR) ? 0 : t, n)))).toEqual([outage]);
  });

  test("a weekend's level on a Wednesday is a fault", () => {
    const outage = 3 * WEEK + 2 * DAY + 11 * HOUR;
    const found = starts(series(25, (t, n) => office(during(t, outage, 2 * HOUR) ? 0 : t, n)));
    expect(found.filter((t) => t > WEEK)).toEqual([outage]);
  });

  test('a shift that noise hides in any one point is found in their average', () => {
    const [alert] = alerts(series(8, (t, n) => 50 + 5 * n + (during(t, 7 * DAY, 4 * HOUR) ? 10 : 0)));
    expect(alert.span).toBeGreaterThan(1);
    expect(during(alert.start - MONDAY, 7 * DAY, 2 * HOUR)).toBe(true);
  });

  test('a fall is no news where only rises are', () => {
    const points = series(5, (t, n) => (during(t, 4 * DAY, HOUR) ? 0 : 50 + n));
    expect(starts(points)).toEqual([4 * DAY]);
    expect(starts(points, { falls: false })).toEqual([]);
  });

  test.each([MINUTE, 15 * MINUTE, HOUR])('with a point every %i ms', (step) => {
    const outage = 9 * DAY + 12 * HOUR;
    const found = starts(series(11, (t, n) => (during(t, outage, 3 * HOUR) ? 0 : wave(t, n)), { step }));
    expect(found.filter((t) => t > WEEK)).toEqual([outage]);
  });
});

describe('a fault does not teach the baseline', () => {
  test.each([
    ['one point', 5 * MINUTE, 2],
    ['an hour', HOUR, 4],
    ['eight hours', 8 * HOUR, 4],
  ])('an outage of %s pages again on the days after', (_, length, days) => {
    const outages = Array.from({ length: days }, (_, day) => (10 + day) * DAY + 10 * HOUR);
    const points = series(16, (t, n) => (outages.some((from) => during(t, from, length)) ? 0 : wave(t, n)));
    expect(starts(points)).toEqual(outages);
  });

  test('a huge spike does not hide a smaller one', () => {
    const points = series(6, (t, n) => ({ [4 * DAY]: 1e6, [5 * DAY]: 100 })[t] ?? 50 + n);
    expect(starts(points)).toEqual([4 * DAY, 5 * DAY]);
  });

  test('but a blip that keeps coming back becomes a habit', () => {
    expect(starts(series(12, (t, n) => (t > 3 * DAY && t % (31 * HOUR) === 0 ? 90 : 50 + n)))).toHaveLength(2);
  });

  test('and a level that lasts a day is the new normal, unless it never can be', () => {
    const points = series(10, (t, n) => (t < 4 * DAY ? 10 : 80) + n);
    expect(alerts(points)).toMatchObject([{ start: MONDAY + 4 * DAY, end: MONDAY + 5 * DAY, adopted: true }]);
    expect(backtest(points, 'learned', RULE).bands[5 * 288 + 1].expected).toBeCloseTo(80, -1);
    expect(alerts(points, { neverNormal: 50 })).toMatchObject([{ end: null }]);
  });

  test('nor does a point within its tolerance', () => {
    const points = series(3, (t) => (t === DAY || t === 2 * DAY ? 100 : 0));
    const tolerant = points.map((point) => ({ ...point, tolerance: point.at === MONDAY + DAY ? 150 : 5 }));
    expect(starts(tolerant, { cyclic: false, falls: false })).toEqual([2 * DAY]);
  });
});

test('the plain rule raises many false alerts where the learned one raises none', () => {
  const points = series(7, (_, n) => 50 + 5 * n);
  expect(alerts(points, {}, 'sigma').length).toBeGreaterThan(50);
  expect(alerts(points, { sensitivity: 3 }, 'sigma').every(({ severity }) => severity === 'critical')).toBe(true);
  expect(alerts(points)).toEqual([]);
});

test('its memory stops growing', () => {
  const detector = newDetector('learned');
  const sizes = series(84, (t, n) => wave(t, n) * (n > 3 ? 5 : 1), { step: 15 * MINUTE }).flatMap((point, index) => {
    observe(detector, point, RULE);
    return index % (28 * 96) === 28 * 96 - 1 ? [JSON.stringify(detector).length] : [];
  });
  expect(sizes).toHaveLength(3);
  for (const size of sizes) expect(size).toBeLessThan(20_000);
});

const wildSeries = fc
  .array(
    fc.tuple(fc.constantFrom(0, MINUTE, HOUR, HOUR, HOUR, 40 * DAY), fc.double({ min: -1e12, max: 1e12, noNaN: true })),
    {
      minLength: 120,
      maxLength: 200,
    },
  )
  .map((steps) => {
    let at = MONDAY;
    return steps.map(([gap, value]) => {
      at += gap;
      return { at, value: value + 0 };
    });
  });

test('it never looks ahead: what follows changes no earlier band or alert', () => {
  const property = fc.property(wildSeries, fc.integer({ min: 60, max: 119 }), (points, cut) => {
    const [whole, part] = [backtest(points, 'learned', RULE), backtest(points.slice(0, cut), 'learned', RULE)];
    expect(whole.bands.slice(0, cut)).toEqual(part.bands);
    const startsOf = ({ episodes }) => episodes.map(({ start }) => start);
    expect(startsOf(whole).slice(0, part.episodes.length)).toEqual(startsOf(part));
    for (const band of whole.bands)
      if (band) expect(band.low <= band.expected && band.expected <= band.high).toBe(true);
  });
  fc.assert(property, { seed: 4, numRuns: 25 });
});

test('being stored as JSON between points changes nothing', () => {
  const property = fc.property(wildSeries, (points) => {
    const kept = newDetector('learned');
    let stored = JSON.stringify(kept);
    for (const point of points) {
      const loaded = JSON.parse(stored);
      expect(JSON.stringify(observe(loaded, point, RULE))).toBe(JSON.stringify(observe(kept, point, RULE)));
      stored = JSON.stringify(loaded);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 10 });
});
