import { z } from 'zod';
import type { Integration } from '../../contract/integrations.ts';
import { CHANNEL_TEMPLATES, onCallTemplatesOf, templatesOf } from '../../contract/oncall/templates.ts';
import {
  badField,
  durationOf,
  optionalName,
  readWire,
  text,
  tidy,
  unset,
  type Wire,
  whole,
} from '../../contract/oncall/wire.ts';
import { roleAllows } from '../../contract/words.ts';
import { newId } from '../../engine/ids.ts';
import { publicUrl } from '../../engine/links.ts';
import { keepEchoes, withEchoes } from '../../engine/oncall/echoes.ts';
import { heartbeatPath } from '../../engine/pulses/listing.ts';
import { listModes } from '../../engine/silences/modes.ts';
import type { DaemonEndpoint } from '../endpoint.ts';
import { type Collection, crudEndpoints } from './collection.ts';
import { add, edit, merged, patched, replace } from './edits.ts';
import { type Asking, type Item, route, type Writing } from './route.ts';
import { CHAT_FIELDS, defaultChainIn, defaultRouteOf, lastRoute, routes } from './routes.ts';

const integration = z.object({
  name: text,
  type: z.string(),
  description_short: text,
  team_id: text,
  default_route: unset(lastRoute),
});

function integrationOf(asking: Asking, wire: Wire): Integration {
  const { name, type, description_short, team_id } = readWire(integration, wire);
  return tidy({
    name: name ?? `${type} ${newId().slice(0, 4)}`,
    type,
    description: description_short,
    team: optionalName(asking.owners, 'teams', 'team_id', team_id),
    chain: defaultChainIn(asking, wire.default_route ?? {}),
    templates: templatesOf(wire.templates),
  });
}

function withoutBlanks(value: Integration): Integration {
  return tidy({ ...value, templates: Object.keys(value.templates ?? {}).length > 0 ? value.templates : undefined });
}

function addressesOf({ view, caller }: Asking, { type, key = '' }: Integration): Wire {
  // An address holds the key.
  if (!roleAllows(caller.role, 'editor')) return { link: null, inbound_email: null, heartbeat: null };
  const path = view.engine.parts.senders.find((sender) => sender.type === type)?.path?.(key);
  const domain = type === 'inbound_email' && view.config.settings.inbound_email?.domain;
  return {
    link: path ? publicUrl(view) + path : null,
    inbound_email: domain ? `${key}@${domain}` : null,
    heartbeat: { link: publicUrl(view) + heartbeatPath({ type, key }) },
  };
}

/** The default route is also a route, and reads the same at both addresses. */
async function keepDefaultRoute(writing: Writing, name: string): Promise<void> {
  const last = defaultRouteOf(writing, writing.view.config.need('integrations', name));
  const [known = last] = await withEchoes(writing.view, [last]);
  await keepEchoes(writing.view, last, merged(known, (writing.body.default_route ?? {}) as Wire), CHAT_FIELDS);
}

const integrations: Collection = {
  path: 'integrations',
  writes: 'admin',
  filters: ['name', 'team_id'],
  // Terraform leaves out a list of labels that has become empty.
  implied: (_, method) => (method === 'PUT' ? { labels: [], dynamic_labels: [] } : {}),
  echoed: [
    'labels',
    'dynamic_labels',
    ...Object.entries(CHANNEL_TEMPLATES).flatMap(([channel, parts]) =>
      parts.map((part) => `templates.${channel}.${part}`),
    ),
  ],
  all: (asking) =>
    asking.visible('integrations', asking.view.config.list('integrations')).map((each) => ({
      id: asking.idOf('integrations', each.name),
      name: each.name,
      description_short: each.description ?? null,
      team_id: asking.ids('teams', each.team),
      type: each.type,
      ...addressesOf(asking, each),
      default_route: defaultRouteOf(asking, each),
      templates: onCallTemplatesOf(each.templates),
      labels: [],
      dynamic_labels: [],
    })),
  async finish({ view }, items) {
    const lastRoutes = await withEchoes(
      view,
      items.map((item) => item.default_route as Item),
    );
    const modes = await listModes(view);
    return items.map((item, index) => {
      const mode = modes.find(({ integration }) => integration === item.name);
      return {
        ...item,
        default_route: lastRoutes[index],
        maintenance_mode: mode?.mode ?? null,
        maintenance_started_at: mode?.started_at ?? null,
        maintenance_end_at: mode?.ends_at ?? null,
      };
    });
  },
  async create(writing, wire) {
    const value = withoutBlanks(integrationOf(writing, wire));
    await add(writing, 'integrations', value);
    await keepDefaultRoute(writing, value.name);
    return writing.idOf('integrations', value.name);
  },
  async update(writing, before, after) {
    if (after.type !== before.type) throw badField('type', "an integration's type cannot change; make another");
    const stored = writing.view.config.need('integrations', writing.named('integrations'));
    const wanted = integrationOf(writing, { ...after, name: after.name || before.name });
    const value = withoutBlanks(
      patched({ ...stored, templates: stored.templates ?? {} }, integrationOf(writing, before), wanted),
    );
    await replace(writing, 'integrations', stored.name, value);
    await keepDefaultRoute(writing, value.name);
  },
  remove: (writing) => edit(writing, [{ kind: 'integrations', name: writing.named('integrations') }]),
};

const maintenance = z.object({ mode: z.enum(['maintenance', 'debug']), duration: whole(1, 31_622_400) });

export const integrationEndpoints: DaemonEndpoint[] = [
  ...crudEndpoints(integrations),
  ...crudEndpoints(routes),
  route(['POST'], 'integrations/:id/maintenance_start', 'editor', async (asking) => {
    const integration = asking.named('integrations');
    const { mode, duration } = readWire(maintenance, asking.body);
    await asking.call('maintenance.start', { integration, mode, for: durationOf(duration) });
    return {};
  }),
  route(['POST'], 'integrations/:id/maintenance_stop', 'editor', async (asking) => {
    const integration = asking.named('integrations');
    const mode = (await listModes(asking.view)).find((each) => each.integration === integration);
    // OnCall resolves what maintenance gathered, and takes a stop with nothing to stop.
    if (mode) await asking.call('maintenance.stop', { integration, resolve: mode.mode === 'maintenance' });
    return {};
  }),
];
