// Who is asking, and how Alertmanager's clients expect to be refused.

import { Refusal, refusals } from '../../contract/errors.ts';
import { credential, type HttpReply, type HttpRequest } from '../../contract/http.ts';
import { type Matcher, parseMatchers } from '../../contract/matchers.ts';
import type { Role } from '../../contract/words.ts';
import { integrationWithKey } from '../../engine/alerts/integrations.ts';
import { PROMETHEUS, type Prometheus } from '../../engine/expiry/message.ts';
import { admitIntegration } from '../../engine/intake/rates.ts';
import type { Engine, View } from '../../engine/kernel.ts';
import { type Sight, sightOf } from '../../engine/teams/sight.ts';
import { Fault } from '../../inbound/prometheus-posts.ts';
import type { Context, DaemonEndpoint } from '../endpoint.ts';

export interface Asker {
  engine: Engine;
  view: View;
  /** Who the event log names. */
  actor: string;
  /** Set for a sender's key, which reaches only that integration. A user's token reaches all. */
  integration: Prometheus | undefined;
  /** Set for a user's token, which does not reach into restricted teams. */
  sight?: Sight;
}

async function identify(request: HttpRequest, { engine, caller }: Context, role: Role): Promise<Asker> {
  const view = await engine.view();
  const key = credential(request);
  const integration = key ? integrationWithKey(view.config, key) : undefined;
  if (integration && integration.type !== PROMETHEUS) {
    const wrong = `This key belongs to an integration of type ${integration.type}, not ${PROMETHEUS}`;
    throw new Refusal('forbidden', `${wrong}; \`tocsin integrations list\` shows its address.`);
  }
  if (integration) {
    await admitIntegration(view, integration);
    return { engine, view, actor: integration.name, integration };
  }
  const user = await caller(role).catch((error) => {
    if (!(error instanceof Refusal) || error.code !== 'unauthorized') throw error;
    const wanted = `the key of a ${PROMETHEUS} integration or a user's token, as a bearer token or a basic password`;
    throw new Refusal('unauthorized', `This needs ${wanted}.`);
  });
  return { engine, view, actor: user.name, integration: undefined, sight: sightOf(view.config, user) };
}

/** The integrations that the asker may know of. */
export function integrationsOf({ view, integration, sight }: Asker): Prometheus[] {
  if (integration) return [integration];
  return view.config.list('integrations').filter(({ name }) => !sight?.hides('integrations', name));
}

export function refuse(refusal: Refusal): HttpReply {
  const { code, message } = refusal;
  // Its clients do not try again after a 429.
  if (code === 'throttled') return { status: 503, json: message };
  if (refusal instanceof Fault && refusal.kind === 'missing') return { status: 422, json: { code: 602, message } };
  if (refusal instanceof Fault && refusal.kind === 'type') return { json: { code: 400, message } };
  if (code === 'unauthorized') return { headers: { 'www-authenticate': 'Basic realm="tocsin"' }, json: message };
  return { status: code === 'conflict' ? 400 : refusals[code].status, json: message };
}

/** `role` is the least that a user's token needs. */
export function route(
  method: DaemonEndpoint['methods'][number],
  path: string,
  role: Role,
  handle: (request: HttpRequest, asker: Asker) => Promise<HttpReply>,
): DaemonEndpoint {
  return {
    methods: [method],
    path: `/api/v2${path}`,
    access: 'own',
    refuse,
    handle: async (request, context) => handle(request, await identify(request, context, role)),
  };
}

/** A body that is no JSON is refused as a field of the wrong type is. */
export function bodyOf(request: HttpRequest): Promise<unknown> {
  return request.body().catch((error) => {
    throw error instanceof Refusal && error.code === 'invalid' ? new Fault('type', error.message) : error;
  });
}

export function filterOf({ query }: HttpRequest): Matcher[] {
  return [query.filter ?? []].flat().flatMap(parseMatchers);
}
