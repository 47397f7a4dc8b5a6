import { iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { EventType } from '../../contract/events.ts';
import type { IncidentEntry } from '../../contract/incidents/events.ts';
import type { Incident, IncidentSource } from '../../contract/incidents/index.ts';
import { hasEnded, INCIDENT_SUBJECT, incidentName } from '../../contract/incidents/words.ts';
import type { Change, View } from '../kernel.ts';

export interface LinkRow {
  incident: number;
  group_number: number;
  /** `page` is a group opened to reach a responder. */
  role: 'linked' | 'page';
  /** Kept here too, since an incident outlives its groups. */
  title: string;
  opened_at: number;
}

declare module '../../store/tables.ts' {
  interface Tables {
    incidents: { number: number; status: string; severity: string; ended_at: number | null; document: string };
    incident_groups: LinkRow;
  }
}

export async function findIncident({ db }: View, number: number): Promise<Incident | undefined> {
  const row = await db.selectFrom('incidents').select('document').where('number', '=', number).executeTakeFirst();
  return row && JSON.parse(row.document);
}

export async function needIncident(view: View, number: number): Promise<Incident> {
  const found = await findIncident(view, number);
  if (found) return found;
  throw new Refusal('not_found', `There is no ${incidentName(number)}; see \`tocsin incidents list --status all\`.`);
}

/** The groups among these that belong to an open incident. While there is none, it reads nothing. */
export async function openLinks(view: View, groups: readonly number[]): Promise<LinkRow[]> {
  if (!view.counters.incidents_open || groups.length === 0) return [];
  return view.db
    .selectFrom('incident_groups')
    .innerJoin('incidents', 'incidents.number', 'incident_groups.incident')
    .selectAll('incident_groups')
    .where('group_number', 'in', groups)
    .where('ended_at', 'is', null)
    .orderBy('incident')
    .execute();
}

type Marks = Partial<Pick<IncidentEntry, 'kind' | 'visibility'>> & { actor?: string };

/** One incident being changed. Its entries are held back until `save`, so that each shows the incident as it ends up. */
export class Editing {
  private readonly entries: (() => void)[] = [];

  constructor(
    readonly change: Change,
    readonly incident: Incident,
    private readonly source: IncidentSource,
  ) {}

  static async of(change: Change, number: number, source: IncidentSource): Promise<Editing> {
    return new Editing(change, await needIncident(change, number), source);
  }

  get name(): string {
    return incidentName(this.incident.number);
  }

  mustBeOpen(): void {
    const { status } = this.incident;
    if (hasEnded(status)) throw new Refusal('conflict', `${this.name} is ${status}; set it to investigating first.`);
  }

  record<Data extends IncidentEntry>(
    type: EventType<Data>,
    data: Omit<Data, keyof IncidentEntry>,
    { kind = 'change', visibility = 'internal', actor }: Marks = {},
  ): void {
    this.entries.push(() => {
      const { id, number, title, status, severity, services, teams } = this.incident;
      const incident = { id, number, title, status, severity, services, teams };
      const entry: IncidentEntry = { incident, kind, visibility, source: this.source };
      this.change.emit(type, { ...data, ...entry } as Data, { subject: INCIDENT_SUBJECT + number, actor });
    });
  }

  flushEntries(): void {
    for (const emit of this.entries.splice(0)) emit();
  }

  async save(): Promise<Incident> {
    const { change, incident } = this;
    if (this.entries.length === 0) return incident;
    incident.updated_at = iso(change.now);
    const { number, status, severity } = incident;
    const ended_at = incident.ended_at ? Date.parse(incident.ended_at) : null;
    const row = { number, status, severity, ended_at, document: JSON.stringify(incident) };
    await change.put('incidents', [row], ['number']);
    this.flushEntries();
    return incident;
  }
}
