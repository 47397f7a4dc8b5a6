import { z } from 'zod';
import { timezone } from '../../../contract/fields.ts';
import { timeWindows } from '../../../contract/schedules/time.ts';
import { Windows } from '../../schedules/windows.ts';
import { defineStep } from '../step.ts';

const settings = z.strictObject({ windows: timeWindows, timezone: timezone.optional().describe('UTC unless given') });
type During = z.infer<typeof settings>;

const parsed = new WeakMap<During, Windows>();

const hours = ({ windows, timezone = 'UTC' }: During): string => `${windows.join(', ')} ${timezone}`;

export const during = defineStep({
  key: 'during',
  settings,
  describe: (given) => `wait until it is ${hours(given)}`,
  run(given, { stage: { now }, hurried }, index) {
    const windows = parsed.get(given) ?? new Windows(given.windows, given.timezone);
    parsed.set(given, windows);
    const until = hurried ? now : windows.nextOpen(now);
    // Asked again on waking, since the daemon may have been away until after the window shut.
    return until > now ? { goTo: index, until, why: `it is outside ${hours(given)}` } : undefined;
  },
});
