import { formatDuration } from '../../contract/duration.ts';
import type { OnCallNow } from '../../contract/schedules/index.ts';
import { namesText } from '../../contract/text.ts';
import { defineCommand } from '../command.ts';
import { moment } from '../text/schedules.ts';
import { table } from '../text/table.ts';

const oncall = defineCommand<{ at?: string }>({
  usage: 'oncall [schedule]',
  summary: 'Say who is on call, until when, and who is next',
  flags: [{ flags: '--at <time>', help: `such as 2026-01-05T09:00Z; with no offset, on each schedule's clock` }],
  async run({ args: [schedule], flags: { at }, client, show }) {
    const found = await (await client()).call('schedules.oncall', { schedule, at });
    const until = ({ until, timezone }: OnCallNow): string | null => {
      if (until === null) return null;
      const left = at === undefined ? ` (${formatDuration(Date.parse(until) - Date.now())})` : '';
      return `${moment(until, timezone)} ${timezone}${left}`;
    };
    show(found, () =>
      table(
        found,
        {
          SCHEDULE: (each) => each.schedule,
          'ON CALL': ({ users }) => namesText(users),
          UNTIL: until,
          NEXT: ({ next }) => next?.users.join(', '),
          THROUGH: ({ reasons }) => [...new Set(reasons.map(({ why }) => why))].join('; ') || null,
        },
        'No schedules. Add one with tocsin apply.',
      ),
    );
  },
});

export const commands = [oncall];
