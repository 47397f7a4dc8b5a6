import { formatDuration } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import type { Incident, IncidentDetail, Revision } from '../../contract/incidents/index.ts';
import {
  INCIDENT_SEVERITIES,
  INCIDENT_STATUSES,
  type IncidentSeverity,
  type IncidentStatus,
  incidentName,
} from '../../contract/incidents/words.ts';
import { paragraphs, plainLine, shorten } from '../../contract/text.ts';
import { groupNumber, incidentNumber } from '../arguments.ts';
import { type Command, defineCommand, type Flag } from '../command.ts';
import { ago, factLines, table, timelineTable } from '../text/table.ts';
import { targetsOf } from './paging.ts';

const source = 'cli';
const PAGE = 1000;

const lineOf = ({ number, severity, status, title }: Incident): string =>
  `${incidentName(number)} ${severity} ${status}: ${plainLine(title)}`;

const lasted = ({ started_at, ended_at }: Incident): string =>
  formatDuration((ended_at ? Date.parse(ended_at) : Date.now()) - Date.parse(started_at));

const respondersOf = ({ responders }: Incident): string =>
  responders.map(({ name, joined, page }) => (joined ? name : `${name} (paged, #${page})`)).join(', ');

const withResponders = (incident: Incident): string =>
  `${lineOf(incident)}${incident.responders.length > 0 ? `\nResponders: ${respondersOf(incident)}` : ''}`;

function pageOf(incident: IncidentDetail): string {
  const facts = {
    declared: `${ago(incident.declared_at)} by ${incident.declared_by}`,
    lasted: lasted(incident),
    lead: incident.lead ?? 'nobody',
    responders: respondersOf(incident),
    impact: [...incident.services, ...incident.functionalities, ...incident.environments].join(', '),
    teams: incident.teams.join(', '),
  };
  const lines = factLines(facts, 11);
  const groups = table(
    incident.linked,
    { '#': (group) => group.number, STATE: (group) => group.state, TITLE: (group) => group.title },
    '',
  );
  const timeline = timelineTable(incident.timeline);
  return paragraphs(lineOf(incident), lines.join('\n'), incident.summary, groups, timeline);
}

function severityOf(text: string | undefined): IncidentSeverity | undefined {
  const found = INCIDENT_SEVERITIES.find((each) => each === text?.toUpperCase());
  if (found || text === undefined) return found;
  throw new Refusal('invalid', `--severity "${text}": choose from ${INCIDENT_SEVERITIES.join(', ')}.`);
}

const listIn = (text: string | undefined): string[] | undefined =>
  text?.split(',').flatMap((word) => word.trim() || []);

type Described = Partial<
  Record<'severity' | 'summary' | 'lead' | 'services' | 'environments' | 'functionalities', string>
>;

const severityFlag: Flag = { flags: '-s, --severity <severity>', help: 'P1, the worst, to P4' };
const externalFlag: Flag = { flags: '--external', help: 'the note is fit for people outside the response' };
const describing: Flag[] = [
  severityFlag,
  { flags: '--summary <text>', help: 'more than the title says' },
  { flags: '--lead <user>', help: 'who leads; paged, unless it is you' },
  { flags: '--services <names>', help: 'impacted catalog entries, with commas' },
  { flags: '--environments <names>', help: 'likewise' },
  { flags: '--functionalities <names>', help: 'likewise' },
];

function described(flags: Described): Omit<Revision, 'lead'> {
  return {
    severity: severityOf(flags.severity),
    summary: flags.summary,
    services: listIn(flags.services),
    environments: listIn(flags.environments),
    functionalities: listIn(flags.functionalities),
  };
}

const list = defineCommand<{ status?: IncidentStatus | 'open' | 'all'; severity?: string }>({
  usage: 'incidents list',
  summary: 'List incidents, the worst first',
  isDefault: true,
  flags: [
    { flags: '--status <status>', help: 'open ones unless given', choices: [...INCIDENT_STATUSES, 'open', 'all'] },
    severityFlag,
  ],
  async run({ flags, client, show }) {
    const filter = { status: flags.status, severity: severityOf(flags.severity), limit: PAGE };
    const [daemon, all] = [await client(), [] as Incident[]];
    for (let offset = 0; offset === all.length; offset += PAGE) {
      all.push(...(await daemon.call('incidents.list', { ...filter, offset })));
    }
    show(all, () =>
      table(
        all,
        {
          INCIDENT: ({ number }) => incidentName(number),
          SEVERITY: ({ severity }) => severity,
          STATUS: ({ status }) => status,
          LEAD: ({ lead }) => lead,
          LASTED: lasted,
          TITLE: ({ title }) => shorten(title, 80),
        },
        flags.status || flags.severity ? 'No incident matches.' : 'No open incidents.',
      ),
    );
  },
});

const showOne = defineCommand<{ external?: boolean }>({
  usage: 'incidents show <incident>',
  summary: 'Show an incident with its alert groups and timeline',
  flags: [{ flags: '--external', help: 'only the external entries of its timeline' }],
  async run({ args, flags, client, show }) {
    const input = { number: incidentNumber(args[0]), visibility: flags.external ? ('external' as const) : undefined };
    const incident = await (await client()).call('incidents.show', input);
    show(incident, () => pageOf(incident));
  },
});

const declare = defineCommand<Described & { groups?: string; page?: string }>({
  usage: 'incidents declare [title...]',
  summary: 'Declare an incident, from alert groups or from nothing',
  flags: [
    { flags: '-g, --groups <numbers>', help: 'alert groups to link, with commas; the first gives the title' },
    ...describing,
    { flags: '--page <who>', help: 'responders: a person, team:NAME or schedule:NAME; several with commas' },
  ],
  async run({ args, flags, client, show }) {
    const given = {
      ...described(flags),
      title: args.join(' ') || undefined,
      groups: listIn(flags.groups)?.map(groupNumber),
    };
    const daemon = await client();
    const incident = await daemon.call('incidents.declare', {
      ...given,
      lead: flags.lead ?? (await daemon.call('session.whoami', {})).name,
      responders: flags.page === undefined ? undefined : await targetsOf(daemon, flags.page),
      source,
    });
    show(incident, () => `Declared ${withResponders(incident)}`);
  },
});

const update = defineCommand<
  Described & { title?: string; status?: IncidentStatus; note?: string; external?: boolean }
>({
  usage: 'incidents update <incident>',
  summary: "Change an incident's status, severity, lead, words or impact",
  flags: [
    { flags: '--status <status>', help: 'an open status reopens an ended incident', choices: INCIDENT_STATUSES },
    { flags: '--title <text>', help: 'a new title' },
    ...describing,
    { flags: '-m, --note <text>', help: 'why, for the timeline' },
    externalFlag,
  ],
  async run({ args, flags, client, show }) {
    const { title, status, note, lead, external } = flags;
    const given: Revision = { ...described(flags), title, status, note, lead: lead === '' ? null : lead };
    if (Object.values(given).every((value) => value === undefined)) {
      throw new Refusal('invalid', 'Say what to change, such as --status monitoring; --help lists the rest.');
    }
    const number = incidentNumber(args[0]);
    const visibility = external ? 'external' : 'internal';
    const incident = await (await client()).call('incidents.update', { ...given, number, visibility, source });
    show(incident, () => lineOf(incident));
  },
});

function ending(verb: string, status: IncidentStatus, summary: string): Command {
  return defineCommand<{ groups?: boolean; external?: boolean }>({
    usage: `incidents ${verb} <incident> [note...]`,
    summary,
    flags: [{ flags: '--groups', help: 'resolve its open alert groups too' }, externalFlag],
    async run({ args: [which, ...words], flags, client, show }) {
      const [number, note] = [incidentNumber(which), words.join(' ') || undefined];
      const input = { number, status, note, resolve_groups: flags.groups };
      const visibility = flags.external ? 'external' : 'internal';
      const incident = await (await client()).call('incidents.update', { ...input, visibility, source });
      const next =
        status === 'resolved' ? `\nThe postmortem draft is ready: tocsin incidents postmortem ${number}` : '';
      show(incident, () => lineOf(incident) + next);
    },
  });
}

const note = defineCommand<{ external?: boolean }>({
  usage: 'incidents note <incident> <text...>',
  summary: "Add a note to an incident's timeline",
  flags: [externalFlag],
  async run({ args: [which, ...words], flags, client, show }) {
    const [number, text] = [incidentNumber(which), words.join(' ')];
    const visibility = flags.external ? 'external' : 'internal';
    const incident = await (await client()).call('incidents.note', { number, text, visibility, source });
    show(incident, () => `Added an ${visibility} note to ${incidentName(number)}.`);
  },
});

const page = defineCommand<{ note?: string; important?: boolean }>({
  usage: 'incidents page <incident> <who>',
  summary: 'Page a person, team:NAME or schedule:NAME to join an incident',
  flags: [
    { flags: '-m, --note <text>', help: 'tell them why' },
    { flags: '--important', help: "use each person's important rules, as a P1 does" },
  ],
  async run({ args: [which, who = ''], flags: { note, important }, client, show }) {
    const [number, daemon] = [incidentNumber(which), await client()];
    const to = await targetsOf(daemon, who, important);
    const incident = await daemon.call('incidents.add_responders', { number, to, note, source });
    show(incident, () => withResponders(incident));
  },
});

function linking(verb: 'link' | 'unlink', summary: string): Command {
  return defineCommand({
    usage: `incidents ${verb} <incident> <group...>`,
    summary,
    async run({ args: [which, ...rest], client, show }) {
      const [number, groups] = [incidentNumber(which), rest.map(groupNumber)];
      const incident = await (await client()).call(`incidents.${verb}`, { number, groups, source });
      const linked = incident.groups.map((each) => `#${each}`).join(', ') || 'no alert groups';
      show(incident, () => `${incidentName(number)} has ${linked}.`);
    },
  });
}

const postmortem = defineCommand({
  usage: 'incidents postmortem <incident>',
  summary: "Print a resolved incident's postmortem draft, in Markdown",
  async run({ args, client, show }) {
    const number = incidentNumber(args[0]);
    const draft = await (await client()).call('incidents.postmortem', { number });
    show(draft, () => draft.markdown);
  },
});

const remove = defineCommand({
  usage: 'incidents delete <incident>',
  summary: 'Delete an incident and its timeline for good; admins only',
  async run({ args, client, show }) {
    const number = incidentNumber(args[0]);
    show(await (await client()).call('incidents.delete', { number, source }), () => `Deleted ${incidentName(number)}.`);
  },
});

export const commands = [
  list,
  showOne,
  declare,
  update,
  note,
  page,
  linking('link', 'Link alert groups to an incident'),
  linking('unlink', 'Unlink alert groups from an incident'),
  ending('resolve', 'resolved', 'Resolve an incident, and draft its postmortem'),
  ending('cancel', 'cancelled', 'End an incident that was none'),
  postmortem,
  remove,
];
