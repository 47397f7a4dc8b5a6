import { wallClock } from '../../schedules/wall-clock.ts';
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

/** Runs the daemon's detector over points in order of time. Cycles follow the clocks of `zone`. */
export function backtest(points: readonly Point[], method: Detector['method'], rule: Rule, zone?: string): Backtest {
  const detector = newDetector(method);
  const clock = wallClock(zone);
  const episodes: Episode[] = [];
  let open: Episode | undefined;
  const bands = points.map((point) => {
    const { band, finding, state } = observe(detector, { ...point, at: clock.wall(point.at) }, rule);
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
