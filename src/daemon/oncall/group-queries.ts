import { type RawBuilder, type SelectQueryBuilder, sql } from 'kysely';
import { badField } from '../../contract/oncall/wire.ts';
import { parseWallTime } from '../../contract/schedules/time.ts';
import { STATES } from '../../contract/words.ts';
import { routeKey } from '../../engine/alerts/routing.ts';
import type { GroupRow } from '../../engine/alerts/tables.ts';
import { routeId } from '../../engine/oncall/ids.ts';
import type { Tables } from '../../store/tables.ts';
import type { Asking } from './route.ts';

type Groups = SelectQueryBuilder<Tables, 'groups', object>;

/** Case counts, and no character is special, in either kind of store. */
function contains(column: string, part: string): RawBuilder<boolean> {
  return sql<boolean>`replace(${sql.ref(column)}, ${part}, '') <> ${sql.ref(column)}`;
}

/** Both stores lower only a column's ASCII letters, but PostgreSQL would lower a parameter by its locale. */
export function containsInAnyCase(column: string, part: string): RawBuilder<boolean> {
  const whole = sql`lower(${sql.ref(column)})`;
  const lowered = part.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  return sql<boolean>`replace(${whole}, ${lowered}, '') <> ${whole}`;
}

/** Ids are unique, so this is one look into their index however long the history. */
export function groupWithId({ view, sight }: Asking, id: string): Promise<GroupRow | undefined> {
  if (!/^I\w{12}$/.test(id)) return Promise.resolve(undefined);
  const groups = view.db.selectFrom('groups').selectAll().where(sight.groups);
  return groups.where('id', '=', id).executeTakeFirst();
}

function onRoute({ view: { config } }: Asking, query: Groups, id: string): Groups {
  for (const { name, routes = [] } of config.list('integrations')) {
    const key = ['', ...routes.map(routeKey)].find((each) => routeId(config, name, each) === id);
    if (key !== undefined) return query.where('integration', '=', name).where('route', '=', key);
  }
  return query.where('number', '=', 0);
}

function startedIn(query: Groups, range: string): Groups {
  const [from, to] = range.split('_').map(parseWallTime);
  if (!from || !to) throw badField('started_at', 'write two times in UTC, as 2026-01-05T00:00:00_2026-01-06T00:00:00');
  return query
    .where('created_at', '>=', from.wall - (from.offset ?? 0))
    .where('created_at', '<=', to.wall - (to.offset ?? 0));
}

export function groupsAskedFor(asking: Asking): Groups {
  let query: Groups = asking.view.db.selectFrom('groups').where(asking.sight.groups);
  const [id, route, integration, team, started] = ['id', 'route_id', 'integration_id', 'team_id', 'started_at'].map(
    (parameter) => asking.one(parameter),
  );
  const states = asking.all('state').map((given) => {
    const state = STATES.find((each) => each === given.toLowerCase().replace(/^new$/, 'firing'));
    if (!state) throw badField('state', `expected new, ${STATES.join(', ')}`);
    return state;
  });
  if (states.length > 0) query = query.where('state', 'in', states);
  if (id) query = query.where('id', '=', id);
  if (route) query = onRoute(asking, query, route);
  if (integration) query = query.where('integration', '=', asking.names('integrations', integration) ?? '');
  if (team === 'null') query = query.where('team', 'is', null);
  else if (team) query = query.where('team', '=', asking.names('teams', team) ?? '');
  if (started) query = startedIn(query, started);
  for (const label of asking.all('label').slice(0, 50)) {
    const [, key, value] = /^([^:]+):(.*)$/s.exec(label) ?? [];
    if (key === undefined) throw badField('label', 'write a name and a value, as env:prod');
    query = query.where(contains('labels', `${JSON.stringify(key)}:${JSON.stringify(value)}`));
  }
  return query;
}
