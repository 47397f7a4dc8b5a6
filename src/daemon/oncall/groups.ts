import { z } from 'zod';
import { Refusal } from '../../contract/errors.ts';
import {
  badField,
  durationOf,
  flag,
  nameIn,
  readWire,
  text,
  unset,
  type Wire,
  whole,
} from '../../contract/oncall/wire.ts';
import type { Target } from '../../contract/targets.ts';
import type { GroupRow } from '../../engine/alerts/tables.ts';
import { onCallAlert, onCallGroup } from '../../engine/oncall/group-shape.ts';
import { numberIn } from '../../engine/oncall/ids.ts';
import type { DaemonEndpoint } from '../endpoint.ts';
import { containsInAnyCase, groupsAskedFor, groupWithId } from './group-queries.ts';
import { counted, pageOf } from './pages.ts';
import { type Asking, found, reading, route } from './route.ts';

const ACTIONS = ['acknowledge', 'unacknowledge', 'resolve', 'unresolve', 'silence', 'unsilence'] as const;

const asked = async (asking: Asking): Promise<GroupRow> => found(await groupWithId(asking, asking.id));

/** 0 and -1 both mean for good. */
function silenceLength(body: Wire): Wire {
  const { delay } = readWire(z.object({ delay: whole(-1, 315_360_000) }), body);
  return delay > 0 ? { for: durationOf(delay) } : {};
}

function acting(action: (typeof ACTIONS)[number]): DaemonEndpoint {
  return route(['POST'], `alert_groups/:id/${action}`, 'receiver', async (asking) => {
    const { number, state } = await asked(asking);
    const input = { numbers: [number], ...(action === 'silence' && silenceLength(asking.body)) };
    const refuse = (why: string): Refusal => new Refusal('invalid', `Cannot ${action} this alert group: ${why}.`);
    if (action === 'silence' && state === 'acknowledged') throw refuse('it is acknowledged');
    const [outcome] = await asking.call(`groups.${action}`, input);
    if (outcome?.reason) throw refuse(outcome.reason);
    return {};
  });
}

const directPage = z.object({
  users: unset(z.array(z.object({ id: z.string(), important: flag })).max(100)),
  team: text,
  important_team_escalation: flag,
  title: text,
  message: text,
  source_url: text,
  alert_group_id: text,
});

/** Gives the group's number. */
async function pageDirectly(asking: Asking): Promise<number> {
  const { names, caller } = asking;
  const { users = [], team, alert_group_id, title, message, source_url, ...given } = readWire(directPage, asking.body);
  if (users.length > 0 === Boolean(team)) throw new Refusal('invalid', 'Give either users or team.');
  const to: Target[] = team
    ? [{ kind: 'team', name: nameIn(names, 'teams', 'team', team), important: given.important_team_escalation }]
    : users.map(({ id, important }) => ({ kind: 'user', name: nameIn(names, 'users', 'users', id), important }));
  if (alert_group_id === undefined) {
    const usual = `${caller.name} is paging ${to.map(({ name }) => name).join(', ')}`.slice(0, 500);
    return (await asking.call('pages.send', { to, title: title ?? usual, message, link: source_url })).number;
  }
  if (title ?? message ?? source_url) {
    throw new Refusal('invalid', 'alert_group_id goes without title, message and source_url.');
  }
  const group = await groupWithId(asking, alert_group_id);
  if (!group) throw badField('alert_group_id', 'no alert group has this id');
  return (await asking.call('groups.add_responders', { number: group.number, to })).number;
}

async function listAlerts(asking: Asking): Promise<Wire> {
  const [id, groupId, search] = ['id', 'alert_group_id', 'search'].map((parameter) => asking.one(parameter));
  let query = asking.view.db
    .selectFrom('signals')
    .innerJoin('groups', 'groups.number', 'signals.group_number')
    .where(asking.sight.groups);
  if (id) query = query.where('signals.id', '=', numberIn('A', id));
  if (groupId) query = query.where('signals.group_number', '=', (await groupWithId(asking, groupId))?.number ?? 0);
  if (search) query = query.where(containsInAnyCase('signals.payload', search));
  return pageOf(asking, await counted(query.select((row) => row.fn.countAll().as('count'))), async (offset, limit) => {
    const page = query.select(['signals.id', 'signals.at', 'signals.payload', 'groups.id as group']);
    const rows = await page.orderBy('signals.id', 'desc').limit(limit).offset(offset).execute();
    return rows.map((row) => onCallAlert(row, row.group));
  });
}

export const groupEndpoints: DaemonEndpoint[] = [
  reading('alert_groups', async (asking) => {
    const query = groupsAskedFor(asking);
    return pageOf(
      asking,
      await counted(query.select((row) => row.fn.countAll().as('count'))),
      async (offset, limit) => {
        const rows = await query.selectAll().orderBy('number', 'desc').limit(limit).offset(offset).execute();
        return Promise.all(rows.map((row) => onCallGroup(asking.view, row)));
      },
    );
  }),
  reading('alert_groups/:id', async (asking) => onCallGroup(asking.view, await asked(asking))),
  route(['DELETE'], 'alert_groups/:id', 'editor', async (asking) => {
    await asking.call('groups.erase', {
      number: (await asked(asking)).number,
      mode: asking.body.mode ?? asking.one('mode'),
    });
    return { status: 204 };
  }),
  ...ACTIONS.map(acting),
  reading('alerts', listAlerts),
  route(['POST'], 'escalation', 'receiver', async (asking) => {
    const number = await pageDirectly(asking);
    const { view } = await asking.again();
    const row = await view.db.selectFrom('groups').selectAll().where('number', '=', number).executeTakeFirst();
    return { json: await onCallGroup(view, found(row)) };
  }),
];
