import { z } from 'zod';
import { incidentSeverity, incidentStatus, visibility } from '../../../contract/incidents/index.ts';
import { incidentName } from '../../../contract/incidents/words.ts';
import { plainLine, shorten } from '../../../contract/text.ts';
import { declareIncident, updateIncident } from '../../incidents/lifecycle.ts';
import { findIncident, openLinks } from '../../incidents/records.ts';
import { anyOf, text, whole, word } from '../fields.ts';
import { defineNode, emit } from '../kinds.ts';
import { targetsOf } from './alerts.ts';
import { needNames } from './people.ts';
import { keepersOf, reachFor } from './targets.ts';

const example = { number: 4, title: 'Checkout is down', status: 'investigating', severity: 'P2', groups: [142] };

export const declare = defineNode({
  name: 'tocsin.declareIncident',
  about:
    'Declares an incident, linked to the alert group that started the run. If that has an open one, gives it instead',
  fields: z.object({
    title: text.optional().describe("The group's title, or the run's, unless given"),
    summary: text.default(''),
    severity: incidentSeverity.optional(),
    lead: word.optional(),
    users: anyOf(word).describe('Responders, who are paged; so too teams and schedules'),
    teams: anyOf(word),
    schedules: anyOf(word),
    services: anyOf(word),
  }),
  needs: ({ config }, { lead = [], users, teams, schedules, services }) =>
    needNames(config, { users: users.concat(lead), teams, schedules, services }),
  channels: ['default'],
  example: { type: 'tocsin.incident', data: example },
  async act({ change, settings, run }) {
    const groups = run.group_number === null ? [] : [run.group_number];
    const [link] = await openLinks(change, groups);
    const open = link && (await findIncident(change, link.incident));
    await reachFor({ change, run }, 'incident', open?.number);
    if (open) return emit('default', 'tocsin.incident', open, `${incidentName(open.number)} is open already`);
    const { severity, lead, services } = settings;
    const title = shorten(plainLine(settings.title ?? ''), 500) || (groups.length > 0 ? undefined : run.title);
    const words = { title, summary: shorten(settings.summary, 10_000) || undefined };
    const people = { lead, responders: targetsOf(settings) };
    const declaration = { ...words, ...people, severity, groups, ...(services.length > 0 && { services }) };
    const incident = await declareIncident(change, declaration, 'workflow', await keepersOf({ change, run }));
    return emit('default', 'tocsin.incident', incident, incidentName(incident.number));
  },
});

export const revise = defineNode({
  name: 'tocsin.updateIncident',
  about: "Adds a note to an incident's timeline, or changes its status or severity",
  fields: z.object({
    incident: whole(1, Number.MAX_SAFE_INTEGER)
      .optional()
      .describe('Its number; the one that started the run unless given'),
    note: text.optional(),
    visibility: visibility.default('internal'),
    status: incidentStatus.optional(),
    severity: incidentSeverity.optional(),
  }),
  channels: ['default'],
  example: { type: 'tocsin.incident', data: example },
  async act({ change, settings: { incident, note, ...rest }, run }) {
    const number = incident ?? run.incident;
    if (!number) throw new Error('no incident started this run, so it needs `incident`');
    await reachFor({ change, run }, 'incident', number);
    const updated = await updateIncident(
      change,
      number,
      { ...rest, note: note ? shorten(note, 3000) : undefined },
      'workflow',
    );
    return emit('default', 'tocsin.incident', updated, incidentName(number));
  },
});
