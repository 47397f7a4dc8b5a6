// Heron's projects and incidents, in tocsin's terms: integrations, and the outages of their events.
import { iso, isoOrNull, SECOND } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { editConfig } from '../config/apply.ts';
import { newSecret } from '../ids.ts';
import type { Change, View } from '../kernel.ts';
import { integrationId, watches } from './watch.ts';

const MOST_INCIDENTS = 1000;

export async function createProject(change: Change, name: string): Promise<{ project_id: number; api_key: string }> {
  if (change.config.get('integrations', name)) {
    throw new Refusal('conflict', `There is already an integration "${name}"; choose another name.`);
  }
  const key = `heron_${newSecret()}`;
  await editConfig(change, [{ kind: 'integrations', name, value: { name, type: 'heron', key } }]);
  const id = change.count('heron_project');
  await change.put('heron_projects', [{ id, integration_id: integrationId(change.config, name) }]);
  return { project_id: id, api_key: key };
}

/** Gives a project a Slack destination and a chain that sends to it. `project` is its number or its name. */
export async function setProjectSlack(change: Change, project: string, url: string): Promise<void> {
  const { config, db } = change;
  const number = /^\d{1,9}$/.test(project) ? Number(project) : 0;
  const row = await db.selectFrom('heron_projects').selectAll().where('id', '=', number).executeTakeFirst();
  const integration = watches(config).get(row?.integration_id ?? integrationId(config, project))?.integration;
  if (integration?.type !== 'heron') throw new Refusal('not_found', `There is no project ${project}.`);

  const name = `${integration.name}-slack`;
  const destination = { kind: 'destinations', name, value: { name, type: 'slack', url } };
  if (integration.chain === name) {
    await editConfig(change, [destination]);
  } else if (integration.chain) {
    // Replacing the chain would stop its pages.
    const fix = 'add a `send` step for a Slack destination to that chain';
    throw new Refusal('conflict', `${integration.name} pages through the chain "${integration.chain}"; ${fix}.`);
  } else if (config.resource('chains', name) || config.resource('destinations', name)) {
    throw new Refusal('conflict', `There is already a chain or destination "${name}"; rename or delete it.`);
  } else {
    await editConfig(change, [
      destination,
      { kind: 'chains', name, value: { name, steps: [{ send: { to: name } }] } },
      { kind: 'integrations', name: integration.name, value: { ...integration, chain: name } },
    ]);
  }
}

/** Newest first. With no `integration`, those of every project. */
export async function listIncidents(
  view: View,
  integration: string | undefined,
  active: boolean,
  hidden: readonly string[],
): Promise<object[]> {
  let query = view.db
    .selectFrom('pulse_outages')
    .innerJoin('pulses', 'pulses.id', 'pulse_id')
    .select(['pulse_outages.id', 'name', 'service', 'environment', 'started_at', 'resolved_at'])
    .where('kind', '=', 'event');
  if (integration !== undefined) query = query.where('integration_id', '=', integrationId(view.config, integration));
  for (const name of hidden) query = query.where('integration_id', '!=', integrationId(view.config, name));
  if (active) query = query.where('resolved_at', 'is', null);
  const rows = await query.orderBy('pulse_outages.id', 'desc').limit(MOST_INCIDENTS).execute();
  return rows.map(({ id, name, service, environment, started_at, resolved_at }) => ({
    id,
    event_name: name,
    service,
    environment,
    started_at: iso(started_at),
    resolved_at: isoOrNull(resolved_at),
    duration: resolved_at === null ? null : Math.round((resolved_at - started_at) / SECOND),
  }));
}
