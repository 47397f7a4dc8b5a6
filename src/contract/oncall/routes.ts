import { z } from 'zod';
import { type Route, routeConditions } from '../integrations.ts';
import { badField, type Ids, type Names, optionalName, readWire, text, tidy, type Wire } from './wire.ts';

const route = z.object({ routing_type: text, routing_regex: z.string().min(1), escalation_chain_id: text });

/** Besides OnCall's `regex` and `jinja2`, `routing_type` takes the name of any other condition that a route has. */
export function routeOf(wire: unknown, names: Names): Route {
  const { routing_type = 'regex', routing_regex, escalation_chain_id } = readWire(route, wire);
  const key = routing_type === 'jinja2' ? 'jinja' : routing_type;
  if (!Object.hasOwn(routeConditions, key)) throw badField('routing_type', 'expected regex or jinja2');
  const chain = optionalName(names, 'chains', 'escalation_chain_id', escalation_chain_id);
  return tidy({ [key]: routing_regex, chain });
}

export function routingOf(route: Route, ids: Ids): Wire {
  const [key = 'regex', condition = null] = Object.entries(route).find(([each]) => each in routeConditions) ?? [];
  return {
    escalation_chain_id: ids('chains', route.chain),
    routing_type: key === 'jinja' ? 'jinja2' : key,
    routing_regex: condition,
  };
}
