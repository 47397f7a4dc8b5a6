import { DAY, iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { badField, type Wire } from '../../contract/oncall/wire.ts';
import { parseWallTime } from '../../contract/schedules/time.ts';
import { namesIn } from '../../engine/oncall/ids.ts';
import { feedByLink, feedOf } from '../../engine/schedules/feeds.ts';
import { sightOf } from '../../engine/teams/sight.ts';
import type { DaemonEndpoint } from '../endpoint.ts';
import { pageFrom } from './pages.ts';
import { type Asking, notFound, ONCALL_API, reading, refuse } from './route.ts';

function dateIn(asking: Asking, parameter: string): number {
  const time = parseWallTime(asking.one(parameter) ?? '');
  if (!time) throw badField(parameter, 'write a date in UTC, such as 2026-01-05 or 2026-01-05T09:00');
  return time.wall - (time.offset ?? 0);
}

async function shiftsBetween(asking: Asking, from: number, to: number): Promise<Wire[]> {
  const schedule = asking.named('schedules');
  if (from === to) return [];
  const { shifts } = await asking.call('schedules.shifts', { schedule, from: iso(from), to: iso(to) });
  return shifts.map(({ user, start, end }) => ({
    user_pk: asking.ids('users', user),
    user_email: asking.view.config.get('users', user)?.email ?? '',
    user_username: user,
    shift_start: start.replace('.000Z', 'Z'),
    shift_end: end.replace('.000Z', 'Z'),
  }));
}

/** A calendar program sends no header, so it gives the token of a link from `tocsin schedules feed`. */
function feed(path: string, kind: 'schedules' | 'users'): DaemonEndpoint {
  return {
    methods: ['GET'],
    path: `${ONCALL_API}/${path}`,
    access: 'own',
    refuse,
    async handle({ params, query }, { engine, caller }) {
      const headers = { 'content-type': 'text/calendar; charset=utf-8', 'cache-control': 'private, no-cache' };
      const view = await engine.view();
      const resource = view.config.resource(kind, namesIn(view.config)(kind, params.id ?? '') ?? '');
      if (typeof query.token === 'string')
        return { headers, text: await feedByLink(view, query.token, resource?.id ?? '') };
      const reader = await caller();
      if (!resource || sightOf(view.config, reader).hides(kind, resource.name)) throw notFound();
      return { headers, text: await feedOf(view, resource, reader) };
    },
  };
}

export const finalShiftEndpoints: DaemonEndpoint[] = [
  reading('schedules/:id/final_shifts', async (asking) => {
    const [from, to] = [dateIn(asking, 'start_date'), dateIn(asking, 'end_date')];
    if (to < from) throw new Refusal('invalid', 'start_date must not be after end_date.');
    if (to - from > 365 * DAY) throw new Refusal('invalid', 'start_date and end_date may be at most 365 days apart.');
    const rows = await shiftsBetween(asking, from, to);
    return pageFrom(asking, rows, Math.max(50, rows.length));
  }),
  reading('schedules/:id/next_shifts', async (asking) => {
    const { now } = asking.view;
    return pageFrom(asking, await shiftsBetween(asking, now, now + asking.count('days', 30, 365) * DAY));
  }),
  feed('schedules/:id/export', 'schedules'),
  feed('users/:id/schedule_export', 'users'),
];
