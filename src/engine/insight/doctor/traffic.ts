// What messages going out and alerts coming in say of the set-up.
import { DAY, formatDuration, MINUTE } from '../../../contract/duration.ts';
import { someOf } from '../../../contract/escalation/events.ts';
import { counted } from '../../../contract/text.ts';
import { findingFormat } from '../../alerts/findings.ts';
import type { View } from '../../kernel.ts';
import { lastBefore } from '../log.ts';
import type { Check, Fault } from './check.ts';
import { linesOf, peoplePaged } from './reach.ts';

export const destinations: Check = {
  name: 'destinations',
  async find(view) {
    const failing = await view.db.selectFrom('failing_destinations').selectAll().orderBy('destination').execute();
    const down = new Set(failing.map(({ destination }) => destination));
    return failing.map(({ destination, failures, given_up, since, error }) => {
      const cutOff = peoplePaged(view).filter((user) => {
        const { lines } = linesOf(view, user, false);
        return (
          lines.some((line) => line.destination === destination) && lines.every((line) => down.has(line.destination))
        );
      });
      const who =
        cutOff.length > 0 ? ` That leaves no working channel to ${someOf(cutOff.map(({ name }) => name))}.` : '';
      return {
        level: given_up > 0 || view.now - since >= MINUTE ? 'serious' : 'warning',
        subject: destination,
        message: `Destination ${destination} has failed ${counted(failures, 'attempt')} in ${formatDuration(view.now - since)}: ${error}.${who}`,
        fix: `Check its address and credentials, then run \`tocsin notify test --destination ${destination}\`.`,
      };
    });
  },
};

const LOOK = { back: 10_000, arrivals: 200, least: 10 };

/** The longest pause between its latest alerts; undefined with too few to tell a habit. */
async function longestPause(view: View, integration: string, lastAt: number): Promise<number | undefined> {
  const last = await lastBefore(view, 'signals', lastAt + 1);
  const rows = await view.db
    .selectFrom('signals')
    .select('at')
    .where('id', '<=', last)
    .where('id', '>', last - LOOK.back)
    .where('integration', '=', integration)
    .where('format', '!=', findingFormat.type)
    .orderBy('id', 'desc')
    .limit(LOOK.arrivals)
    .execute();
  const times = rows.map(({ at }) => at);
  // One burst is no habit.
  if (times.length < LOOK.least || (times[0] ?? 0) - (times.at(-1) ?? 0) < DAY / 8) return undefined;
  return Math.max(...times.slice(1).map((at, index) => (times[index] ?? at) - at));
}

export const quietIntegrations: Check = {
  name: 'integrations',
  async find(view) {
    const { db, config, now } = view;
    const arrivals = await db.selectFrom('integration_arrivals').selectAll().execute();
    const errors = await db.selectFrom('integration_errors').selectAll().execute();
    const faults: Fault[] = [];
    for (const { name, heartbeat } of config.list('integrations')) {
      const at = arrivals.find(({ integration }) => integration === name)?.at;
      const error = errors.find(({ integration }) => integration === name);
      if (error && error.at > (at ?? 0) && now - error.at < 7 * DAY) {
        const message = `The latest request to ${name}, ${formatDuration(now - error.at)} ago, was refused: ${error.text}`;
        faults.push({
          level: 'warning',
          subject: name,
          message,
          fix: 'Correct what its sender posts; the next accepted alert clears this.',
        });
      }
      const pause = at && !heartbeat && now - at > DAY ? await longestPause(view, name, at) : undefined;
      if (!at || pause === undefined || now - at < 3 * pause) continue;
      faults.push({
        level: 'warning',
        subject: name,
        message: `Integration ${name} has been quiet for ${formatDuration(now - at)}; its longest recent pause was ${formatDuration(pause)}.`,
        fix: 'Check that its sender runs and has the right address. Give it a `heartbeat` to be paged next time.',
      });
    }
    return faults;
  },
};
