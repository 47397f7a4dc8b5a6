import { messageOf } from '../../contract/errors.ts';
import type { Integration, Route } from '../../contract/integrations.ts';
import { targetText } from '../../contract/targets.ts';
import type { Labels } from '../../contract/words.ts';
import { CodeError } from '../../languages/errors.ts';
import { pythonJson } from '../../languages/jinja/json.ts';
import { compiled, printsTrue } from '../config/code.ts';
import type { Config } from '../config/config.ts';
import { digest, keyOf } from '../ids.ts';
import type { Signal } from './signal.ts';
import type { GroupRow } from './tables.ts';

/** What a route may look at. */
export interface Routed {
  payload: unknown;
  labels: Labels;
  /** The labels of each alert that counts. */
  labelSets: Labels[];
  now: number;
  /** What a CEL route calls `signal`. */
  signal(): object;
  /** Runs a route's code, unless it is suspended. */
  guard(what: string, source: string, work: () => boolean): boolean;
}

export interface Routing {
  /** Counted from 1; null for the default route. */
  position: number | null;
  /** Part of the group's identity. It follows the route's condition, so reordering routes splits no group. */
  key: string;
  chain: string | null;
}

export function routeHolds(route: Route, { payload, labels, labelSets, now, signal }: Routed): boolean {
  if (route.match !== undefined) return labelSets.some(compiled.matchers(route.match));
  if (route.regex !== undefined) return compiled.regex(route.regex)(pythonJson(payload));
  if (route.cel !== undefined) {
    const result = compiled.cel(route.cel).evaluate({ signal: signal(), payload, labels });
    if (typeof result === 'boolean') return result;
    throw new CodeError('it must give true or false; compare the value with something');
  }
  return printsTrue(compiled.jinja(route.jinja ?? '').render({ payload, labels }, { now }));
}

const keys = new WeakMap<Route, string>();

export function routeKey(route: Route): string {
  const { id, chain: _, ...condition } = route;
  const key = keys.get(route) ?? id ?? digest(JSON.stringify(condition)).slice(0, 12);
  keys.set(route, key);
  return key;
}

/** For a signal that goes past the routes. Each aim has groups of its own, as each route has. */
export function aimedRouting({ chain, targets }: Signal): Routing | undefined {
  if (targets) return { position: null, key: keyOf(`to ${targets.map(targetText).join(', ')}`), chain: null };
  return chain ? { position: null, key: keyOf(`chain ${chain}`), chain } : undefined;
}

/** The first route that holds. One that fails does not hold, and says so through `failed`. */
export function chooseRoute(integration: Integration, routed: Routed, failed: (error: string) => void): Routing {
  for (const [index, route] of (integration.routes ?? []).entries()) {
    try {
      const source = route.jinja ?? route.cel;
      const holds = source
        ? routed.guard(`route ${index + 1}`, source, () => routeHolds(route, routed))
        : routeHolds(route, routed);
      if (holds) return { position: index + 1, key: routeKey(route), chain: route.chain ?? null };
    } catch (error) {
      failed(`route ${index + 1} failed: ${messageOf(error)}`);
    }
  }
  return { position: null, key: '', chain: integration.chain ?? null };
}

/** The chain that an open group's route has now. With the route gone it keeps its own, for as long as that exists. */
export function chainNow(config: Config, { integration: name, route: key, chain }: GroupRow): string | null {
  const integration = config.get('integrations', name);
  const route = key === '' ? integration : integration?.routes?.find((each) => routeKey(each) === key);
  if (route) return route.chain ?? null;
  return chain === null || config.get('chains', chain) ? chain : (integration?.chain ?? chain);
}
