import { DAY } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { roleAllows } from '../../contract/words.ts';
import type { Resource } from '../config/config.ts';
import type { Caller, Handlers, View } from '../kernel.ts';
import { publicUrl, sign, verify } from '../links.ts';
import { callerNamed } from '../people/tokens.ts';
import { sightOf } from '../teams/sight.ts';
import type { FeedShift } from './ical/write.ts';
import { type OnCall, onCall } from './on-call.ts';
import { askedRange } from './ranges.ts';
import type { Span } from './wall-clock.ts';

export const FEED_PATH = '/calendars';
const PURPOSE = 'schedule feed';
const [BACK, AHEAD] = [15 * DAY, 180 * DAY];
/** Shifts at a feed's edges are given whole, so that their UIDs stay the same as the days pass. */
const MARGIN = 62 * DAY;

function titled(who: OnCall, schedule: string, range: Span, title: (user: string) => string): FeedShift[] {
  return who.shifts(schedule, range).map((shift) => ({ ...shift, schedule, title: title(shift.user) }));
}

/** A schedule's or a person's final shifts, from 15 days back to 180 ahead. */
export async function feedOf(
  view: View,
  { kind, name }: Pick<Resource, 'kind' | 'name'>,
  reader: Caller,
): Promise<string> {
  const { config, now } = view;
  const who = await onCall(view);
  const wide = { start: now - BACK - MARGIN, end: now + AHEAD + MARGIN };
  const shifts =
    kind === 'schedules'
      ? titled(who, name, wide, (user) => user)
      : config
          .names('schedules')
          .filter((schedule) => name === reader.name || !sightOf(config, reader).hides('schedules', schedule))
          .flatMap((schedule) => titled(who, schedule, wide, (user) => `${schedule}: ${user}`))
          .filter(({ user }) => user === name);
  const shown = shifts.filter(({ start, end }) => end > now - BACK && start < now + AHEAD);
  return (await import('./ical/write.ts')).writeCalendar(`On call: ${name}`, shown, now);
}

async function revocations({ db }: View, userId: string): Promise<number> {
  const row = await db.selectFrom('feed_revocations').select('times').where('user_id', '=', userId).executeTakeFirst();
  return row?.times ?? 0;
}

/** A link holds while the person it was given to is still here and has not revoked it. */
export async function feedByLink(view: View, token: string, expectedId?: string): Promise<string> {
  const { config, engine } = view;
  const [holderId, times, targetId] = verify(engine, PURPOSE, token) ?? [];
  const [holder, target] = [holderId, targetId].map((id) => config.resources.find((each) => each.id === id));
  if (
    !holder ||
    !target ||
    config.get('users', holder.name)?.disabled ||
    target.id !== (expectedId ?? target.id) ||
    sightOf(config, callerNamed(config, holder.name)).hides(target.kind, target.name) ||
    times !== (await revocations(view, holder.id))
  ) {
    throw new Refusal('not_found', 'This calendar link is wrong or has ended; get another with tocsin schedules feed.');
  }
  return feedOf(view, target, callerNamed(config, holder.name));
}

function idOf({ config }: View, kind: 'users' | 'schedules', name: string): string {
  config.need(kind, name);
  return config.resource(kind, name)?.id ?? '';
}

export const feedHandlers: Handlers = {
  async 'schedules.feed'({ schedule, user }, { engine, caller }) {
    if (schedule !== undefined && user !== undefined) {
      throw new Refusal('invalid', 'A feed is of one schedule or of one person; name only one.');
    }
    const view = await engine.view();
    const holder = idOf(view, 'users', caller.name);
    const target =
      schedule === undefined ? idOf(view, 'users', user ?? caller.name) : idOf(view, 'schedules', schedule);
    const token = sign(engine, PURPOSE, [holder, await revocations(view, holder), target]);
    return { url: `${publicUrl(view)}${FEED_PATH}/${token}/oncall.ics` };
  },

  'schedules.revoke_feeds': ({ user: named }, { caller, change }) =>
    change(async (change) => {
      const user = named ?? caller.name;
      if (user !== caller.name && !roleAllows(caller.role, 'admin')) {
        throw new Refusal('forbidden', `Only an admin may end ${user}'s links.`);
      }
      const user_id = idOf(change, 'users', user);
      await change.put('feed_revocations', [{ user_id, times: (await revocations(change, user_id)) + 1 }], ['user_id']);
      return { user };
    }),

  async 'schedules.ical'({ schedule, ...asked }, { engine }) {
    const view = await engine.view();
    const range = askedRange(asked, view.config.need('schedules', schedule).timezone, view.now);
    const shifts = titled(await onCall(view), schedule, range, (user) => user);
    return { text: (await import('./ical/write.ts')).writeCalendar(`On call: ${schedule}`, shifts, view.now) };
  },
};
