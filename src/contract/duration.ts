export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;

const UNITS: Record<string, number> = { w: WEEK, d: DAY, h: HOUR, m: MINUTE, s: SECOND, ms: 1 };
const LONGEST = 3660 * DAY;

export const DURATION_HELP = 'write a number and a unit, such as 30s, 5m, 2h, 1d, 1w or 1h30m (at most 10 years)';

/** Milliseconds in `30s`, `5m` or `1h30m`; undefined when the text is no duration. */
export function parseDuration(text: string): number | undefined {
  const compact = text.toLowerCase().replace(/\s/g, '');
  if (compact.length > 40 || !/^(\d+(\.\d+)?(ms|[wdhms]))+$/.test(compact)) return undefined;
  let total = 0;
  for (const [, amount, unit = ''] of compact.matchAll(/([\d.]+)(ms|[wdhms])/g)) {
    total += Number(amount) * (UNITS[unit] ?? 0);
  }
  return total <= LONGEST ? Math.round(total) : undefined;
}

/** For a duration that a schema has already accepted. */
export function millis(text: string): number {
  const parsed = parseDuration(text);
  if (parsed === undefined) throw new Error(`"${text}" is not a duration: ${DURATION_HELP}`);
  return parsed;
}

/** `5h 48m`: the largest units only, since people read it at a glance. Never negative. */
export function formatDuration(ms: number, units = 2): string {
  const sizes = [
    ['d', DAY],
    ['h', HOUR],
    ['m', MINUTE],
    ['s', SECOND],
  ] as const;
  const first = sizes.findIndex(([, size]) => ms >= size);
  if (first < 0) return '0s';
  let rest = ms;
  const parts: string[] = [];
  for (const [unit, size] of sizes.slice(first, first + units)) {
    if (rest >= size) parts.push(`${Math.floor(rest / size)}${unit}`);
    rest %= size;
  }
  return parts.join(' ');
}

/** `1h30m`: every unit down to seconds, as config writes it. */
export function writeDuration(ms: number): string {
  return formatDuration(ms, 4).replaceAll(' ', '');
}

export function iso(ms: number): string {
  return new Date(ms).toISOString();
}

export function isoOrNull(ms: number | null | undefined): string | null {
  return ms === null || ms === undefined ? null : iso(ms);
}
