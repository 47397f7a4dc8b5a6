import { formatDuration, HOUR, millis } from '../../../contract/duration.ts';
import { calendarStatuses } from '../../schedules/calendars.ts';
import { onCall } from '../../schedules/on-call.ts';
import { troublesAhead } from '../../schedules/troubles.ts';
import type { Check, Fault } from './check.ts';

export const gaps: Check = {
  name: 'gaps',
  async find(view) {
    const who = await onCall(view);
    return view.config.names('schedules').flatMap((subject) =>
      troublesAhead(who, subject, view.now).map(({ kind, message }) => ({
        level: 'serious' as const,
        subject,
        message: message.replace(/ Add cover.*$/, ''),
        fix:
          kind === 'gaps'
            ? 'Cover it with a layer or `tocsin override`, or set allow_gaps: true.'
            : 'Add or enable that user, or give the shift to someone else.',
      })),
    );
  },
};

export const calendars: Check = {
  name: 'calendars',
  async find(view) {
    const faults: Fault[] = [];
    for (const schedule of view.config.list('schedules')) {
      for (const { slot, source, good_at, error } of await calendarStatuses(view, schedule.name)) {
        const age = good_at === null ? Number.POSITIVE_INFINITY : view.now - Date.parse(good_at);
        const stale = age > Math.max(HOUR, 3 * millis(schedule[slot]?.refresh ?? '10m'));
        if (!stale && error === null) continue;
        const state = good_at === null ? 'has never been read' : `was last read ${formatDuration(age)} ago`;
        faults.push({
          level: stale ? 'serious' : 'warning',
          subject: schedule.name,
          message: `The ${slot.replace('_', ' ')} of ${schedule.name} ${state} from ${source}${error ? `: ${error}` : ''}.`,
          fix: `Check its address, then run \`tocsin schedules refresh ${schedule.name}\`.`,
        });
      }
    }
    return faults;
  },
};
