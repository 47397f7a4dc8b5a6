import { type Detector, newDetector, observe } from './detector.ts';
import type { Band, Finding, Point, Rule } from './reading.ts';

/** One alert, from the point that raised it to the point that ended it. It is described by its worst finding. */
export interface Episode extends Finding {
  start: number;
  /** Null when it is still open at the last point. */
  end: number | null;
  expected: number;
  adopted: boolean;
}

export interface Backtest {
  episodes: Episode[];
  /** One for each point. */
  bands: (Band | null)[];
}

/** Runs the daemon's detector over points in order of time. `wallClock` gives the time that cycles follow. */
export function backtest(
  points: readonly Point[],
  method: Detector['method'],
  rule: Rule,
  wallClock: (at: number) => number = (at) => at,
): Backtest {
  const detector = newDetector(method);
  const episodes: Episode[] = [];
  let open: Episode | undefined;
  const bands = points.map((point) => {
    const { band, finding, state } = observe(detector, { ...point, at: wallClock(point.at) }, rule);
    if (finding) {
      const expected = band?.expected ?? 0;
      if (!open) {
        open = { ...finding, start: point.at, end: null, expected, adopted: false };
        episodes.push(open);
      } else if (finding.sigmas > open.sigmas) {
        Object.assign(open, finding, { expected });
      }
    } else if (open && state !== 'faulty') {
      Object.assign(open, { end: point.at, adopted: state === 'adopted' });
      open = undefined;
    }
    return band;
  });
  return { episodes, bands };
}
