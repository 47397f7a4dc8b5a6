import { z } from 'zod';
import { Refusal } from '../../contract/errors.ts';
import type { Integration, Route } from '../../contract/integrations.ts';
import { routeOf, routingOf } from '../../contract/oncall/routes.ts';
import { flag, nameIn, optionalName, readWire, text, tidy, unset, type Wire } from '../../contract/oncall/wire.ts';
import { routeKey } from '../../engine/alerts/routing.ts';
import { routeId } from '../../engine/oncall/ids.ts';
import type { Collection } from './collection.ts';
import { replace } from './edits.ts';
import { type List, orderedCollection, pinned } from './ordered.ts';
import type { Asking, Item } from './route.ts';

const NO_CHAT = {
  slack: { channel_id: null, enabled: false },
  telegram: { id: null, enabled: false },
  msteams: { id: null, enabled: false },
};

/** In tocsin a chain's `send` step posts to a channel, so these are only read back. */
export const CHAT_FIELDS = Object.entries(NO_CHAT).flatMap(([chat, fields]) =>
  Object.keys(fields).map((field) => `${chat}.${field}`),
);

const chat = unset(z.object({ id: text, channel_id: text, enabled: flag }));
export const lastRoute = z.object({ escalation_chain_id: text, slack: chat, telegram: chat, msteams: chat });

export function defaultChainIn(asking: Asking, wire: unknown): string | undefined {
  return optionalName(asking.names, 'chains', 'escalation_chain_id', readWire(lastRoute, wire).escalation_chain_id);
}

export function defaultRouteOf({ view, ids }: Asking, { name, chain }: Integration): Item {
  return { id: routeId(view.config, name, ''), escalation_chain_id: ids('chains', chain), ...NO_CHAT };
}

const integrationsOf = (asking: Asking): Integration[] =>
  asking.visible('integrations', asking.view.config.list('integrations'));

function routesOf(asking: Asking, integration: Integration): List<Route> {
  const key = asking.idOf('integrations', integration.name);
  return {
    key,
    shared: { integration_id: key },
    // The id is the key that its open groups already have, so pinning splits none of them.
    parts: pinned(integration.routes ?? [], routeKey),
    save: (writing, routes) =>
      replace(
        writing,
        'integrations',
        integration.name,
        tidy({ ...integration, routes: routes.length ? routes : undefined }),
      ),
  };
}

const conditional = orderedCollection<Route>({
  prefix: 'R',
  kindField: 'routing_type',
  lists: (asking) => integrationsOf(asking).map((integration) => routesOf(asking, integration)),
  listFor(asking, wire) {
    const { integration_id } = readWire(z.object({ integration_id: text }), wire);
    const name = nameIn(asking.names, 'integrations', 'integration_id', integration_id);
    return routesOf(asking, asking.view.config.need('integrations', name));
  },
  show: (asking, route) => ({ ...routingOf(route, asking.ids), is_the_last_route: false, ...NO_CHAT }),
  read(asking, wire: Wire) {
    readWire(lastRoute, wire);
    return routeOf(wire, asking.names);
  },
});

export const routes: Collection = {
  path: 'routes',
  writes: 'admin',
  pageSize: 25,
  filters: ['integration_id', 'routing_regex', 'routing_type'],
  echoed: CHAT_FIELDS,
  async all(asking) {
    const all = await conditional.all(asking);
    return integrationsOf(asking).flatMap((integration) => {
      const integration_id = asking.idOf('integrations', integration.name);
      const own = all.filter((route) => route.integration_id === integration_id);
      const position = Number(own.at(-1)?.position ?? -1) + 1;
      const last = { integration_id, position, routing_type: 'regex', routing_regex: null, is_the_last_route: true };
      return [...own, { ...defaultRouteOf(asking, integration), ...last }];
    });
  },
  create: conditional.create,
  update(writing, before, after) {
    if (!before.is_the_last_route) return conditional.update(writing, before, after);
    const stored = writing.view.config.need(
      'integrations',
      writing.names('integrations', `${before.integration_id}`) ?? '',
    );
    return replace(writing, 'integrations', stored.name, tidy({ ...stored, chain: defaultChainIn(writing, after) }));
  },
  remove(writing, route) {
    if (route.is_the_last_route) throw new Refusal('invalid', 'The default route cannot be deleted; change its chain.');
    return conditional.remove(writing, route);
  },
};
