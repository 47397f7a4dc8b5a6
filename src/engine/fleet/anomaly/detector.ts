import { type Learned, newLearned, observeLearned } from './learned.ts';
import { newPlain, observePlain, type Plain } from './plain.ts';
import type { Point, Reading, Rule } from './reading.ts';

/** All that is remembered of one series. */
export type Detector = Learned | Plain;

export function newDetector(method: Detector['method']): Detector {
  return method === 'learned' ? newLearned() : newPlain();
}

/** Points come in order of time. Changes `detector` in place. */
export function observe(detector: Detector, point: Point, rule: Rule): Reading {
  return detector.method === 'learned' ? observeLearned(detector, point, rule) : observePlain(detector, point, rule);
}
