import { incidentEvents } from '../../contract/incidents/events.ts';
import { type Target, targetText } from '../../contract/targets.ts';
import { shorten } from '../../contract/text.ts';
import { GroupSet } from '../alerts/group-set.ts';
import { resolve } from '../alerts/states.ts';
import { pageDirectly } from '../escalation/actions.ts';
import { TOCSIN } from '../kernel.ts';
import { including } from './links.ts';
import type { Editing, LinkRow } from './records.ts';

const PAGE_SEVERITY = { P1: 'critical', P2: 'critical', P3: 'warning', P4: 'warning' } as const;

/** `page` is the group that they answered. Whoever answers for a team or a schedule takes its place. */
export function join(editing: Editing, user: string, page: number | null = null): void {
  const { incident } = editing;
  const known = incident.responders.find(({ name }) => name === user);
  incident.responders = incident.responders.filter(
    (each) => each === known || each.joined || each.page !== page || !/^(team|schedule) /.test(each.name),
  );
  if (known) known.joined = true;
  else incident.responders.push({ name: user, joined: true, page });
  editing.record(incidentEvents.joined, { user }, { actor: user });
}

/** Each gets an alert group of their own, so that one person's answer does not stop another's page. */
export async function summon(editing: Editing, targets: readonly Target[], note?: string): Promise<void> {
  const { change, incident } = editing;
  for (const target of targets) {
    const name = targetText(target);
    const known = incident.responders.find((each) => each.name === name);
    if (target.kind === 'user' && name === change.actor) {
      if (known?.joined) continue;
      await endPages(editing, [known?.page ?? null], `${name} joined ${editing.name}`);
      join(editing, name);
      continue;
    }
    await endPages(editing, [known?.page ?? null], `${name} is paged anew`);
    const title = shorten(`${editing.name} ${incident.severity}: ${incident.title}`, 500);
    const asking = `${change.actor} asks you to ${name === incident.lead ? 'lead' : 'join'} ${editing.name}`;
    const page = await pageDirectly(change, {
      to: [target],
      title,
      message: shorten(`${asking}${note ? `: ${note}` : '.'}\n\n${incident.summary}`.trim(), 10_000),
      severity: PAGE_SEVERITY[incident.severity],
      important: target.important ?? incident.severity === 'P1',
    });
    // The page quotes the incident, so it is as restricted as the incident is.
    const team = incident.owners.find((owner) => change.config.get('teams', owner)?.restricted);
    if (team) change.unit(GroupSet).save(Object.assign(change.unit(GroupSet).loaded(page), { team }));
    const row: LinkRow = { incident: incident.number, group_number: page, role: 'page', title, opened_at: change.now };
    await change.put('incident_groups', [row]);
    incident.responders = [...incident.responders.filter((each) => each !== known), { name, joined: false, page }];
    if (target.kind === 'team') incident.teams = including(incident.teams, target.name);
    editing.record(incidentEvents.paged, { responder: name, page });
  }
}

export async function endPages({ change }: Editing, pages: (number | null)[], why: string): Promise<void> {
  for (const group of await change.unit(GroupSet).load(pages)) {
    if (group.state !== 'resolved') await resolve(change, group, { actor: TOCSIN, why });
  }
}

/** Nobody goes on being woken for an incident that is over. */
export async function standDown(editing: Editing, why: string): Promise<void> {
  const pages = await editing.change.db
    .selectFrom('incident_groups')
    .select('group_number')
    .where('incident', '=', editing.incident.number)
    .where('role', '=', 'page')
    .execute();
  const numbers = pages.map((row) => row.group_number);
  await endPages(editing, numbers, why);
}
