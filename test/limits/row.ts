// The three kinds of row in docs/limits.md. `most` is the number that the page gives, in `unit`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as durations from '../../src/contract/duration.ts';

export const [KIB, MIB] = [2 ** 10, 2 ** 20];

/**
 * `attempt(site, size)` must succeed at `most`, and at one more throw what `says` matches. Where the edge takes long
 * to reach or cannot be hit exactly, `edge: false` skips it, and the refusal must then quote the number.
 */
export const refused = (what, most, unit, past, says, attempt, { edge = true } = {}) => ({
  what,
  most,
  unit,
  past,
  says,
  attempt,
  edge,
});

/** `kept(site, size)` gives how much was kept: all of `most`, and no more of one more. */
export const cut = (what, most, unit, past, kept) => ({ what, most, unit, past, kept });

/** Takes a second or more, so only `npm run test:limits` tries it. */
export const slow = (row) => ({ ...row, slow: true });

/** Not driven by this suite. The number is read from the source, by `constant`. */
export const stated = (what, most, unit, past) => ({ what, most, unit, past });

/** The value of a module's constant, such as `MOST.records`, without the module having to export it. */
export function constant(file, path) {
  const source = readFileSync(join(import.meta.dirname, '../../src', file), 'utf8');
  const [name] = path.split('.');
  const [declaration] =
    new RegExp(`const (${name}|\\[[^\\]]*\\b${name}\\b[^\\]]*\\])(: \\w+)? = [^;]*;`).exec(source) ?? [];
  const known = { ...durations, MIB };
  const value =
    declaration &&
    new Function(...Object.keys(known), `${declaration.replace(/: \w+ =/, ' =')} return ${path};`)(
      ...Object.values(known),
    );
  if (typeof value === 'number') return value;
  // Thrown when the page is made, so that one renamed constant does not stop every test.
  return new Error(`src/${file} has no number ${path}; name the one that replaced it in test/limits/rows`);
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const keyed = (count, value) => Object.fromEntries(times(count, (index) => [`k${index}`, value]));
export const letters = (count) => 'x'.repeat(count);
/** `start`, with spaces after it up to `size`. */
export const padded = (start, size) => (typeof start === 'string' ? start : JSON.stringify(start)).padEnd(size);

export function figure({ most, unit }) {
  if (most instanceof Error) throw most;
  const grouped = (number) => number.toLocaleString('en');
  if (unit === 'time')
    return most < 1000
      ? `${most} ms`
      : durations.formatDuration(most).replace(/\d{4,}/, (days) => grouped(Number(days)));
  if (unit !== 'bytes') return `${grouped(most)} ${unit}`.trim();
  if (most % MIB === 0) return `${most / MIB} MiB`;
  return most % KIB === 0 ? `${grouped(most / KIB)} KiB` : `${grouped(most)} bytes`;
}
