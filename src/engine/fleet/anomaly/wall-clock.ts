import { IANAZone } from 'luxon';
import { MINUTE } from '../../../contract/duration.ts';

const OFFSETS_CHANGE_EVERY = 15 * MINUTE;

/** Shifts times to a zone's wall clock, so that a 09:00 rush stays in its place when the clocks change. */
export function wallClockOf(zone: string | undefined): (at: number) => number {
  if (zone === undefined) return (at) => at;
  const rules = IANAZone.create(zone);
  let known = { period: Number.NaN, offset: 0 };
  return (at) => {
    const period = Math.floor(at / OFFSETS_CHANGE_EVERY);
    if (period !== known.period) known = { period, offset: rules.offset(at) * MINUTE };
    return at + known.offset;
  };
}
