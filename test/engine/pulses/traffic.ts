// Seeded traffic, and the two rules that are compared on it.
import { DAY, HOUR, MINUTE, SECOND } from '../../../src/contract/duration.ts';
import { Cadence } from '../../../src/engine/pulses/cadence.ts';

/** A Monday, at midnight. */
export const MONDAY = Date.UTC(2026, 0, 5);

export function randomness(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  const uniform = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return (((mixed ^ (mixed >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return {
    uniform,
    between: (low, high) => low * (high / low) ** uniform(),
    exponential: (mean) => -mean * Math.log(uniform()),
    logNormal: (median, sigma) => median * Math.exp(sigma * normal()),
    pick: (choices) => choices[Math.floor(uniform() * choices.length)],
  };
}

/** Each kind draws its own parameters, then gives the times of the occurrences from `start` to `end`. */
export const kinds = {
  /** A scheduled job: it ends a varying while after its minute, and one run in 500 is skipped. */
  regular(random, start, end) {
    const period = random.pick([0.5, 1, 2, 5, 10, 15, 30, 60]) * MINUTE;
    const runTime = period * random.between(0.01, 0.15);
    const times = [];
    for (let at = start; at < end; at += period) {
      if (random.uniform() > 0.002) times.push(at + random.logNormal(runTime, 0.4));
    }
    return times;
  },

  /** Batches of varying size, with pauses of varying length between them. */
  bursty(random, start, end) {
    const [size, within] = [random.between(3, 40), random.between(1, 10) * SECOND];
    const [pause, sigma] = [random.between(2, 30) * MINUTE, random.between(0.2, 0.8)];
    const times = [];
    for (let at = start; at < end; at += random.logNormal(pause, sigma)) {
      for (let left = 1 + random.exponential(size); left >= 1; left--) {
        at += random.exponential(within);
        times.push(at);
      }
    }
    return times;
  },

  /** Customers: a daily wave or opening hours, in any zone, with slower weekends and good and bad days. */
  'day and night'(random, start, end) {
    const peakGap = random.between(10, 300) * SECOND;
    const [night, weekend] = [random.pick([0, 0.01, 0.03, 0.1]), random.pick([1, 1, 0.5, 0])];
    const [opens, hours] = [6 + 4 * random.uniform(), 9 + 7 * random.uniform()];
    const [wave, zone] = [random.uniform() < 0.5, Math.floor(random.uniform() * 24 - 12) * HOUR];
    const moods = [];
    const times = [];
    for (let at = start; at < end; at += random.exponential(peakGap / 2)) {
      const day = Math.floor((at + zone - MONDAY) / DAY) + 7;
      const phase = ((((at + zone) % DAY) / HOUR - opens + 24) % 24) / hours;
      const open = phase > 1 ? 0 : wave ? Math.sin(Math.PI * phase) : 1;
      moods[day] ??= random.logNormal(1, 0.2);
      const level = Math.max(night, open * (day % 7 >= 5 ? weekend : 1)) * moods[day];
      if (random.uniform() < level / 2) times.push(at);
    }
    return times;
  },
};

/** Heron's rule: from ten events on, silent after five times the lifetime mean gap, and at least a minute. */
export function heronRule() {
  let [count, average, last] = [0, 0, 0];
  return {
    observe(at) {
      if (count > 0) average = (average * count + at - last) / (count + 1);
      [count, last] = [count + 1, at];
    },
    deadline: () => (count >= 10 && average > 0 ? last + Math.max(5 * average, MINUTE) : undefined),
  };
}

export const learnedRule = (sensitivity = 'normal') => new Cadence(undefined, { sensitivity });

/**
 * Traffic from a cold start at any time of the week, with an outage in every ten days. One begins at any moment, lasts
 * from one to twelve hours, and is real if it costs at least ten occurrences; otherwise another is drawn.
 */
export function simulate(kind, seed, days) {
  const random = randomness(seed);
  const start = MONDAY + random.uniform() * 7 * DAY;
  let times = kinds[kind](random, start, start + days * DAY)
    .map(Math.round)
    .sort((a, b) => a - b);
  const outages = [];
  for (let day = 0; day + 10 <= days; ) {
    const from = start + (day + 1 + 8 * random.uniform()) * DAY;
    const to = from + random.between(1, 12) * HOUR;
    const lost = times.filter((at) => at >= from && at < to);
    if (lost.length < 10) continue;
    times = times.filter((at) => at < from || at >= to);
    outages.push({ from, to });
    day += 10;
  }
  return { times, outages };
}

/**
 * An alert finds an outage if it is raised after the outage begins and before the traffic is back; any other is false.
 * A delay runs from the start of the outage, and is infinite for one that was missed. `covered` marks an outage that
 * began under a false alert still open: it raises nothing new, so it is missed, though the screen is red throughout.
 */
export function score(rule, { times, outages }) {
  const result = { falseAlerts: 0, outages: [] };
  for (let index = 0; index < times.length - 1; index++) {
    const [at, next] = [times[index], times[index + 1]];
    rule.observe(at);
    const due = next - at > MINUTE ? (rule.deadline() ?? Infinity) : Infinity;
    const outage = outages.find(({ from }) => at < from && from < next);
    const found = outage && due >= outage.from && due < next;
    if (outage) result.outages.push({ delay: found ? due - outage.from : Infinity, covered: due < outage.from });
    if (due < next && !found) result.falseAlerts++;
  }
  return result;
}
