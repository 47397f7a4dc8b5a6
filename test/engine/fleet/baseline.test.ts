import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../../src/contract/duration.ts';
import { judge, watchedOf } from '../../../src/engine/fleet/baseline.ts';
import { metricsOf } from '../../../src/engine/fleet/metrics.ts';
import { addRun, emptyRollup } from '../../../src/engine/fleet/rollups.ts';
import { STEP } from '../../../src/engine/fleet/tables.ts';
import { noise } from './noise.ts';

const RARE = { 'one in 100': 2.33, 'one in 2': 0 };

/** The start of each alert over `days` of a job with a daily wave, random arrivals and long-tailed durations. */
function simulate({ perStep, days, fault = () => ({}) }) {
  const normal = noise(perStep * 1000);
  const baseline = {};
  const alerts = [];
  for (let at = 0; at < days * DAY; at += STEP) {
    const { slower = 1, failsPast = RARE['one in 100'], share = 1 } = fault(at);
    const mean = share * perStep * (1 - 0.7 * Math.cos((2 * Math.PI * at) / DAY));
    const rollup = emptyRollup();
    // Half the sum of two squared normals is an exponential gap.
    const gap = () => (normal() ** 2 + normal() ** 2) / 2;
    for (let clock = gap(); clock < mean; clock += gap()) {
      const status = normal() > failsPast ? 'failed' : 'succeeded';
      addRun(rollup, { status, duration: slower * 300 * Math.exp(0.5 * normal()), wait: null });
    }
    for (const metric of metricsOf('job')) {
      const watched = watchedOf(baseline, metric, {});
      const calm = !watched.fault;
      judge(watched, metric, { at, wallClock: at, rollup }, {});
      if (calm && watched.fault) alerts.push({ metric, at });
    }
  }
  return alerts;
}

test.each([0.1, 1, 10, 100])(
  'a healthy job with %d runs in five minutes raises at most one alert in four weeks',
  (perStep) => {
    expect(simulate({ perStep, days: 28 }).slice(1)).toEqual([]);
  },
);

test.each([
  ['duration', { slower: 3 }],
  ['failure_rate', { failsPast: RARE['one in 2'] }],
  ['throughput', { share: 0.1 }],
])('a fault in %s is found within ten minutes, on one day and again on the next', (metric, change) => {
  const starts = [8 * DAY + 12 * HOUR, 9 * DAY + 12 * HOUR];
  const fault = (at) => (starts.some((start) => at >= start && at < start + HOUR) ? change : {});
  const found = simulate({ perStep: 30, days: 10, fault });
  expect(found.map((alert) => alert.metric)).toEqual([metric, metric]);
  for (const [index, { at }] of found.entries()) expect([0, STEP]).toContain(at - starts[index]);
});
