export function percentile(values, fraction) {
  const sorted = [...values].sort((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * fraction))];
}

export const median = (values) => percentile(values, 0.5);

/** The median time of `work`, in milliseconds. */
export async function timed(rounds, work) {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    const start = performance.now();
    await work(round);
    times.push(performance.now() - start);
  }
  return median(times);
}

/** Prints one figure. A target is `{ atLeast }` or `{ atMost }`; a miss is shown and fails nothing. */
export function report(what, value, unit, { atLeast, atMost } = {}) {
  const figure = value.toLocaleString('en', { maximumFractionDigits: value < 100 ? 2 : 0 });
  const missed = value < atLeast || value > atMost;
  const target = atLeast === undefined ? atMost !== undefined && `at most ${atMost}` : `at least ${atLeast}`;
  const verdict = target ? `  (target ${target}: ${missed ? 'MISSED' : 'met'})` : '';
  console.log(`  ${what.padEnd(64)} ${figure.padStart(9)} ${unit}${verdict}`);
}
