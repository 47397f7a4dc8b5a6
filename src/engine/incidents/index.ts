import { sql } from 'kysely';
import { iso } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Incident, IncidentDetail, IncidentSource } from '../../contract/incidents/index.ts';
import { hasEnded, INCIDENT_STATUSES, INCIDENT_SUBJECT, incidentName } from '../../contract/incidents/words.ts';
import { timeline } from '../../store/event-log.ts';
import type { Call, Feature } from '../kernel.ts';
import { sightOf } from '../teams/sight.ts';
import { type Topic, Topics } from '../teams/topics.ts';
import { declareIncident, deleteIncident, noteIncident, updateIncident } from './lifecycle.ts';
import { link, unlink } from './links.ts';
import { postmortem } from './postmortem.ts';
import { chainsDeclare, incidentsFollowGroups } from './reactions.ts';
import { Editing, needIncident, openLinks } from './records.ts';
import { summon } from './responders.ts';
import { trimIncidents } from './trim.ts';

const MOST_IN_POSTMORTEM = 20_000;

/** Someone outside a restricted team who is asked to help sees the incident, and not the team's groups. */
async function detailOf({ engine, caller }: Call, number: number, entries?: number): Promise<IncidentDetail> {
  const view = await engine.view();
  const incident = await needIncident(view, number);
  const links = await view.db
    .selectFrom('incident_groups as link')
    .leftJoin('groups', 'groups.number', 'link.group_number')
    .select(['link.group_number as number', 'link.title', 'link.opened_at', 'groups.state', 'groups.severity'])
    .where('link.incident', '=', number)
    .where('link.role', '=', 'linked')
    .orderBy('link.group_number')
    .execute();
  const all = await timeline(view.db, { subject: INCIDENT_SUBJECT + number }, entries);
  const about = (group: unknown): Topic => ({ group: typeof group === 'number' ? group : null, incident: number });
  const topics = await Topics.of(view, [...incident.groups, ...all.map(({ data }) => data.group)].map(about));
  const hidden = (group: unknown): boolean => topics.hidesGroup(sightOf(view.config, caller), about(group));
  return {
    ...incident,
    linked: links.map((row) => ({
      ...row,
      ...(hidden(row.number) && { title: '(restricted)', state: null, severity: null }),
      opened_at: iso(row.opened_at),
    })),
    timeline: all.filter(({ data }) => !hidden(data.group)),
  };
}

function edit(
  call: Call,
  { number, source }: { number: number; source: IncidentSource },
  work: (editing: Editing) => Promise<void>,
): Promise<Incident> {
  return call.change(async (change) => {
    const editing = await Editing.of(change, number, source);
    await work(editing);
    return editing.save();
  });
}

export const incidents: Feature = {
  keepsTimelines: INCIDENT_SUBJECT,
  trim: trimIncidents,
  reactions: [incidentsFollowGroups, chainsDeclare],

  async annotate(view, groups) {
    if (!view.counters.incidents_open) return;
    const numbers = groups.map(({ number }) => number);
    const linked = new Map((await openLinks(view, numbers)).map((row) => [row.group_number, row.incident]));
    for (const group of groups) if (linked.has(group.number)) group.incident = linked.get(group.number);
  },

  handlers: {
    async 'incidents.list'({ status, severity, limit, offset }, { engine }) {
      const wanted = INCIDENT_STATUSES.filter((each) =>
        status === 'open' ? !hasEnded(each) : status === 'all' || status === each,
      );
      let query = (await engine.view()).db.selectFrom('incidents').select('document').where('status', 'in', wanted);
      if (severity) query = query.where('severity', '=', severity);
      const sorted = query
        .orderBy(sql`case when ended_at is null then severity else 'P9' end`)
        .orderBy('number', 'desc');
      return (await sorted.limit(limit).offset(offset).execute()).map((row) => JSON.parse(row.document));
    },

    async 'incidents.show'({ number, visibility }, call) {
      const detail = await detailOf(call, number);
      if (visibility) detail.timeline = detail.timeline.filter(({ data }) => data.visibility === visibility);
      return detail;
    },

    async 'incidents.postmortem'({ number }, call) {
      const detail = await detailOf(call, number, MOST_IN_POSTMORTEM);
      if (detail.status === 'resolved') return { number, markdown: postmortem(detail) };
      throw new Refusal(
        'conflict',
        `${incidentName(number)} is ${detail.status}; resolve it to get a postmortem draft.`,
      );
    },

    'incidents.declare': (input, call) => call.change((change) => declareIncident(change, input, input.source)),
    'incidents.update': (input, call) =>
      call.change((change) => updateIncident(change, input.number, input, input.source)),
    'incidents.note': (input, call) => call.change((change) => noteIncident(change, input.number, input, input.source)),
    'incidents.delete': ({ number, source }, call) => call.change((change) => deleteIncident(change, number, source)),
    'incidents.link': (input, call) => edit(call, input, (editing) => link(editing, input.groups)),
    'incidents.unlink': (input, call) => edit(call, input, (editing) => unlink(editing, input.groups)),
    'incidents.add_responders': (input, call) =>
      edit(call, input, (editing) => {
        editing.mustBeOpen();
        return summon(editing, input.to, input.note);
      }),
  },
};
