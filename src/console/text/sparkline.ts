const BARS = '▁▂▃▄▅▆▇█';

/** The newest `width` values as bars from zero to `top`. Only zero is drawn lowest; a missing value is a space. */
export function sparkline(values: readonly (number | null)[], width = values.length, top?: number): string {
  const shown = width > 0 ? values.slice(-width) : [];
  const highest = top ?? Math.max(0, ...shown.map((value) => value ?? 0));
  const bar = (value: number): string => BARS.charAt(value > 0 ? Math.ceil(Math.min(1, value / highest) * 7) : 0);
  return shown
    .map((value) => (value === null ? ' ' : bar(value)))
    .join('')
    .padStart(width);
}

/** How many of `times` fall in each of `count` equal spans between `from` and `to`. */
export function histogram(times: readonly number[], from: number, to: number, count: number): number[] {
  const buckets = Array<number>(count).fill(0);
  for (const time of times) {
    if (time < from || time > to) continue;
    const index = Math.min(count - 1, Math.floor(((time - from) / Math.max(1, to - from)) * count));
    buckets[index] = (buckets[index] ?? 0) + 1;
  }
  return buckets;
}
