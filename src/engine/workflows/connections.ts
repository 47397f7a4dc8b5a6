import { configChanged } from '../../contract/config.ts';
import { HOUR, SECOND } from '../../contract/duration.ts';
import { messageOf } from '../../contract/errors.ts';
import type { Fields } from '../../contract/json.ts';
import { secretEvents } from '../../contract/secrets.ts';
import { canvasChanged } from '../../contract/workflows/index.ts';
import { type Conclusion, type Errand, type Handlers, on, type View } from '../kernel.ts';
import { SecretReader } from '../secrets/reader.ts';
import type { GraphNode } from './graph.ts';
import { connectionUrl, hookSecret, hooksOf, putHook } from './hooks.ts';
import { dig } from './kinds.ts';
import { services } from './services/index.ts';
import { rootly, TIMELINE_EVENTS } from './services/rootly.ts';
import { type Api, apiOf, type Link, linksIn, listAt } from './services/service.ts';
import { liveVersions } from './versions.ts';

/** A trigger that names no connection hears them all, and such a node uses the first. */
function uses(view: View, { kind, trigger, connection }: GraphNode, link: Link): boolean {
  if ((kind ?? trigger)?.service !== link.type) return false;
  const first = linksIn(view.config).find(({ type }) => type === link.type)?.name;
  return link.name === (connection ?? (trigger ? link.name : first));
}

async function usersOf(view: View, link: Link): Promise<{ canvas: string; node: GraphNode }[]> {
  return (await liveVersions(view)).flatMap(({ name, nodes }) =>
    [...nodes.values()].flatMap((node) => (uses(view, node, link) ? { canvas: name, node } : [])),
  );
}

/** The one in the config, or the one that the service gave when tocsin registered its address. */
export async function signingSecret(view: View, link: Link): Promise<string | undefined> {
  if (link.webhook_secret) return new SecretReader(view).read(link.webhook_secret);
  const [hook] = await hooksOf(view, view.config.resource('connections', link.name)?.id ?? '');
  return hook && hookSecret(view, hook);
}

const ENDPOINTS = '/v1/webhooks/endpoints';

async function findEndpoint(api: Api, url: string): Promise<Fields | undefined> {
  for (let page = 1; page <= 20; page++) {
    const endpoints = listAt(await api(`${ENDPOINTS}?page[size]=100&page[number]=${page}`), 'data');
    const ours = endpoints.find((each) => dig(each, 'attributes.url') === url);
    if (ours || endpoints.length < 100) return ours;
  }
  return undefined;
}

/** Rootly gets one endpoint for the connection, with every event that any trigger wants added to those it has. */
async function register(view: View, link: Link, signal: AbortSignal): Promise<unknown> {
  const wanted = (await usersOf(view, link)).flatMap(
    ({ node }) => (node.settings.events as string[]) ?? TIMELINE_EVENTS,
  );
  const url = connectionUrl(view, link.name);
  if (wanted.length === 0 || !url) return undefined;
  const api = apiOf(rootly, link, new SecretReader(view), signal);
  const found = await findEndpoint(api, url);
  const has = (dig(found, 'attributes.event_types') as string[] | undefined) ?? [];
  const event_types = [...new Set([...has, ...wanted])];
  const kept = dig(found, 'attributes.secret');
  if (found && event_types.length === has.length && dig(found, 'attributes.enabled') !== false) return kept;
  const attributes = { ...(!found && { name: `tocsin ${link.name}`, url }), event_types, enabled: true };
  const json = { data: { type: 'webhooks_endpoints', attributes } };
  const saved = await api(found ? `${ENDPOINTS}/${found.id}` : ENDPOINTS, { method: found ? 'PUT' : 'POST', json });
  return dig(saved, 'data.attributes.secret') ?? kept;
}

export const registerWithRootly: Errand<string> = {
  kind: 'workflows.register',
  concurrency: 1,
  async run(name, { engine, number, signal }): Promise<Conclusion> {
    const view = await engine.view();
    const [link, id] = [view.config.get('connections', name), view.config.resource('connections', name)?.id];
    try {
      const secret = link && (await register(view, link, signal));
      return async (change) => (id && typeof secret === 'string' ? putHook(change, id, '', secret) : undefined);
    } catch (error) {
      engine.parts.log.warn({ connection: name, why: messageOf(error) }, 'cannot register a webhook with Rootly');
      return async ({ now }) => ({ retryAt: now + Math.min(HOUR, 5 * SECOND * 2 ** number) });
    }
  },
};

export const followConnections = on([configChanged, canvasChanged, secretEvents.set], async (change) => {
  for (const { name, type, token } of change.config.list('connections')) {
    if (type === 'rootly' && token) change.dispatch(registerWithRootly, name, { key: `register ${name}`, pool: name });
  }
});

async function check(view: View, link: Link): Promise<string> {
  const service = services[link.type];
  const calls = Boolean(link.token ?? link.botToken);
  if (calls) await service.check(apiOf(service, link, new SecretReader(view)));
  const users = await usersOf(view, link);
  const signed = Boolean(link.botToken ?? (await signingSecret(view, link)));
  const deaf = users.find(({ node }) => node.trigger && !signed);
  const mute = users.find(({ node }) => node.kind && !calls);
  if (mute) throw new Error(`${mute.canvas} calls it, and it has no \`token\``);
  if (deaf && link.type === 'rootly' && calls)
    throw new Error("its webhook is not registered yet; the daemon's log says why");
  if (deaf) throw new Error(`${deaf.canvas} listens to it, and it has no \`webhook_secret\``);
  return calls ? 'the token is accepted' : 'it has no token to try';
}

export const connectionHandlers: Handlers = {
  async 'connections.list'(_, { engine }) {
    const view = await engine.view();
    return Promise.all(
      linksIn(view.config).map(async (link) => ({
        name: link.name,
        type: link.type,
        url: link.botToken ? null : (link.url ?? services[link.type].url ?? null),
        webhook_url: (!link.botToken && services[link.type].webhooks && connectionUrl(view, link.name)) || null,
        canvases: [...new Set((await usersOf(view, link)).map(({ canvas }) => canvas))],
      })),
    );
  },
  async 'connections.check'({ name }, { engine }) {
    const view = await engine.view();
    const links = linksIn(view.config).filter((link) => name === undefined || link.name === name);
    if (name !== undefined && links.length === 0) view.config.need('connections', name);
    return Promise.all(
      links.map(async (link) => ({
        name: link.name,
        type: link.type,
        ...(await check(view, link).then(
          (detail) => ({ ok: true, detail }),
          (error) => ({ ok: false, detail: messageOf(error) }),
        )),
      })),
    );
  },
};
