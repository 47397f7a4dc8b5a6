// A run of an action or a workflow holds the words of the group or incident that it is about, so it is as hidden as they are.
import type { Incident } from '../../contract/incidents/index.ts';
import type { GroupRow } from '../alerts/tables.ts';
import type { View } from '../kernel.ts';
import { type Sight, sightOf } from './sight.ts';

export interface Topic {
  group: number | null;
  incident: number | null;
}

export type RunFamily = 'actions' | 'runs';
type Owned = Pick<GroupRow, 'number' | 'team' | 'integration' | 'paged'>;

export const topicOf = (row: { group_number: number | null; incident: number | null }): Topic => ({
  group: row.group_number,
  incident: row.incident,
});

/** The groups and incidents of some runs, read once. While no team is restricted, it reads nothing. */
export class Topics {
  private readonly groups = new Map<number | null, Owned>();
  private readonly incidents = new Map<number | null, Incident>();

  private constructor(private readonly view: View) {}

  static async of(view: View, all: readonly Partial<Topic>[]): Promise<Topics> {
    const { db, config } = view;
    const topics = new Topics(view);
    if (!config.list('teams').some(({ restricted }) => restricted)) return topics;
    const numbers = (key: keyof Topic): number[] => [...new Set(all.flatMap((topic) => topic[key] ?? []))];
    const groups = db.selectFrom('groups').select(['number', 'team', 'integration', 'paged']);
    for (const row of await groups.where('number', 'in', numbers('group')).execute())
      topics.groups.set(row.number, row);
    const incidents = db.selectFrom('incidents').select(['number', 'document']);
    for (const { number, document } of await incidents.where('number', 'in', numbers('incident')).execute()) {
      topics.incidents.set(number, JSON.parse(document));
    }
    return topics;
  }

  /** The restricted teams that own it. */
  keepers({ group = null, incident = null }: Partial<Topic>): string[] {
    const { config } = this.view;
    const row = this.groups.get(group);
    const owners = [row?.team, row && config.get('integrations', row.integration)?.team];
    return [...owners, ...(this.incidents.get(incident)?.owners ?? [])].flatMap((team) =>
      team && config.get('teams', team)?.restricted ? team : [],
    );
  }

  /** Nothing says whose a deleted or trimmed group was, unless its incident does; so it is taken to be restricted. */
  hidesGroup(sight: Sight, { group, incident }: Topic): boolean {
    if (sight.whole || group === null) return false;
    const row = this.groups.get(group);
    if (row) return sight.hidesGroup(row);
    return this.incidents.get(incident)?.owners.some((team) => sight.hidesTeam(team)) ?? true;
  }

  hides(sight: Sight, family: RunFamily, topic: Topic): boolean {
    if (sight.whole) return false;
    if (this.hidesGroup(sight, topic)) return true;
    // An action on a group is only reported to that group's incident, and holds nothing of it.
    if (topic.incident === null || (family === 'actions' && topic.group !== null)) return false;
    const incident = this.incidents.get(topic.incident);
    return !incident || sight.hidesIncident(incident);
  }
}

/** Those of these people who may see a run about this. */
export async function whoSees(view: View, family: RunFamily, topic: Topic, names: string[]): Promise<string[]> {
  const topics = await Topics.of(view, [topic]);
  return names.filter((name) => !topics.hides(sightOf(view.config, view.config.need('users', name)), family, topic));
}
