// What a restricted team owns is seen by its members and by admins. To everyone else it does not exist.

import { type RawBuilder, sql } from 'kysely';
import { Refusal } from '../../contract/errors.ts';
import type { GroupCounts } from '../../contract/groups.ts';
import type { Incident } from '../../contract/incidents/index.ts';
import { urgency } from '../../contract/words.ts';
import { groupCounts } from '../alerts/present.ts';
import type { GroupRow } from '../alerts/tables.ts';
import type { Config } from '../config/config.ts';
import type { Caller, View } from '../kernel.ts';

const sights = (_: Config): Map<string, Sight> => new Map();

export function sightOf(config: Config, caller: Caller): Sight {
  const [known, key] = [config.derive(sights), `${caller.role} ${caller.name}`];
  const sight = known.get(key) ?? new Sight(config, caller);
  known.set(key, sight);
  return sight;
}

export class Sight {
  private readonly teams: string[];

  constructor(
    private readonly config: Config,
    readonly caller: Caller,
  ) {
    const closed = config
      .list('teams')
      .filter(({ restricted, members }) => restricted && !members.includes(caller.name));
    this.teams = caller.role === 'admin' ? [] : closed.map(({ name }) => name);
  }

  /** Nothing is hidden, which is the usual case and costs nothing. */
  get whole(): boolean {
    return this.teams.length === 0;
  }

  hidesTeam(team: unknown): boolean {
    return this.teams.includes(team as string);
  }

  /** True of any kind of resource whose `team` is closed to the caller. A team itself is known to all. */
  hides(kind: string, name: unknown): boolean {
    if (this.whole || typeof name !== 'string') return false;
    return this.hidesTeam((this.config.resource(kind, name)?.value as { team?: string } | undefined)?.team);
  }

  get hiddenIntegrations(): string[] {
    return this.whole ? [] : this.config.names('integrations').filter((name) => this.hides('integrations', name));
  }

  /** A silence for every integration would keep a restricted team from being paged. */
  checkSilence(integration: string | null | undefined): void {
    if (integration || this.hiddenIntegrations.length === 0) return;
    throw new Refusal(
      'forbidden',
      'Some integrations are restricted to a team that you are not in; silence one by name.',
    );
  }

  /** A condition on `groups`. Whoever was paged for a group sees it, or they could not answer the page. */
  get groups(): RawBuilder<boolean> {
    if (this.whole) return sql<boolean>`1 = 1`;
    const name = JSON.stringify(this.caller.name);
    return sql<boolean>`(replace(groups.paged, ${name}, '') <> groups.paged
      or ((groups.team is null or groups.team not in (${sql.join(this.teams)}))
        and groups.integration not in (${sql.join(['', ...this.hiddenIntegrations])})))`;
  }

  /** The same rule, for a row in hand. */
  hidesGroup({ team, integration, paged }: Pick<GroupRow, 'team' | 'integration' | 'paged'>): boolean {
    const closed = this.hidesTeam(team) || this.hides('integrations', integration);
    return closed && !paged.includes(JSON.stringify(this.caller.name));
  }

  /** Those of these groups that exist and are hidden. */
  async hiddenGroups({ db }: View, numbers: readonly number[]): Promise<Set<number>> {
    if (this.whole || numbers.length === 0) return new Set();
    const among = db.selectFrom('groups').select('number').where('number', 'in', numbers);
    return new Set((await among.where(sql<boolean>`not ${this.groups}`).execute()).map(({ number }) => number));
  }

  /** An incident quotes its groups. Whoever is asked to work on it sees it. */
  hidesIncident({ owners, responders, declared_by }: Incident): boolean {
    const { name } = this.caller;
    const asked = declared_by === name || responders.some((each) => each.name === name);
    return !asked && owners.some((team) => this.hidesTeam(team));
  }

  async hiddenIncidents({ db }: View, numbers: readonly number[]): Promise<Set<number>> {
    if (this.whole || numbers.length === 0) return new Set();
    const rows = await db
      .selectFrom('incidents')
      .select(['number', 'document'])
      .where('number', 'in', numbers)
      .execute();
    return new Set(rows.flatMap(({ number, document }) => (this.hidesIncident(JSON.parse(document)) ? number : [])));
  }

  async counts(view: View): Promise<GroupCounts> {
    if (this.whole) return groupCounts(view);
    const rows = await view.db
      .selectFrom('groups')
      .select((row) => ['state', row.fn.countAll().as('count')])
      .where('urgency', '<', urgency('resolved', 'info'))
      .where(this.groups)
      .groupBy('state')
      .execute();
    const count = (wanted: string): number => Number(rows.find(({ state }) => state === wanted)?.count ?? 0);
    return { firing: count('firing'), acknowledged: count('acknowledged'), silenced: count('silenced') };
  }
}
