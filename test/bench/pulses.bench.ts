import { MINUTE } from '../../src/contract/duration.ts';
import { heronRule, kinds, learnedRule, score, simulate } from '../engine/pulses/traffic.ts';
import { median, report } from './measure.ts';

// The learner's constants were chosen on seeds 1 to 24 and 1001 to 1120.
const SEEDS = Array.from({ length: 30 }, (_, index) => 101 + index);
const DAYS = 60;

const rules = { Heron: heronRule, normal: () => learnedRule('normal'), high: () => learnedRule('high') };
const runs = Object.keys(kinds).flatMap((kind) =>
  SEEDS.map((seed) => {
    const traffic = simulate(kind, seed, DAYS);
    return { kind, ...Object.fromEntries(Object.entries(rules).map(([name, rule]) => [name, score(rule(), traffic)])) };
  }),
);

const falseAlerts = (some, rule) => some.reduce((sum, run) => sum + run[rule].falseAlerts, 0);
const delays = (some, rule) => some.flatMap((run) => run[rule].outages.map(({ delay }) => delay / MINUTE));

console.log(
  `  ${SEEDS.length} pulses of each kind, ${DAYS} days from a cold start; a missed outage is infinitely late`,
);
console.log(`  ${'traffic'.padEnd(15)}${'rule'.padEnd(8)}false alerts a month  median delay  outages missed`);
for (const kind of [...Object.keys(kinds), 'all']) {
  const some = runs.filter((run) => kind === 'all' || run.kind === kind);
  for (const rule of Object.keys(rules)) {
    const all = delays(some, rule);
    const covered = some.flatMap((run) => run[rule].outages.filter((outage) => outage.covered)).length;
    const missed = `${all.filter((delay) => delay === Infinity).length} of ${all.length}`;
    console.log(
      `  ${kind.padEnd(15)}${rule.padEnd(8)}${(falseAlerts(some, rule) / some.length / (DAYS / 30)).toFixed(1).padStart(20)}` +
        `${median(all).toFixed(1).padStart(10)} min  ${missed}${covered ? ` (${covered} under a false alert)` : ''}`,
    );
  }
}

const heron = delays(runs, 'Heron');
for (const rule of ['normal', 'high']) {
  const ours = delays(runs, rule);
  const ratios = ours.map((delay, index) => (delay === heron[index] ? 1 : delay / heron[index]));
  const share = (100 * falseAlerts(runs, rule)) / falseAlerts(runs, 'Heron');
  report(`${rule}: false alerts`, share, "% of Heron's", { atMost: 10 });
  report(`${rule}: delay, median of the ratios outage by outage`, median(ratios), "x Heron's", { atMost: 1 });
  report(`${rule}: delay, ratio of the medians of all outages`, median(ours) / median(heron), "x Heron's", {
    atMost: 1,
  });
}
