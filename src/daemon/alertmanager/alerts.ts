import { iso, millis } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { groupBy } from '../../contract/grouped.ts';
import type { HttpRequest } from '../../contract/http.ts';
import { compileMatchers } from '../../contract/matchers.ts';
import type { Labels } from '../../contract/words.ts';
import { noteRefusal } from '../../engine/alerts/integrations.ts';
import { groupLabelsOf, PROMETHEUS, type Prometheus, RESOLVE_TIMEOUT } from '../../engine/expiry/message.ts';
import { post } from '../../engine/expiry/renew.ts';
import { type OpenAlert, openAlerts } from '../../engine/silences/open-alerts.ts';
import { Fault, readPosts } from '../../inbound/prometheus-posts.ts';
import { type Asker, bodyOf, filterOf, integrationsOf, route } from './face.ts';

/** A chain is what Alertmanager calls a receiver. */
export const NO_CHAIN = 'none';

/** A user's token names no integration, so it posts to the one it asks for, or to the first. */
function targetOf({ query }: HttpRequest, asker: Asker): string {
  if (asker.integration) return asker.integration.name;
  const names = integrationsOf(asker).flatMap(({ name, type }) => (type === PROMETHEUS ? [name] : []));
  const name = names.find((each) => query.integration === undefined || each === query.integration);
  if (name) return name;
  const fix = names.length > 0 ? `choose from ${names.join(', ')}` : 'add one with `tocsin apply`';
  throw new Refusal('invalid', `There is no such integration of type ${PROMETHEUS}; ${fix}.`);
}

const postAlerts = route('POST', '/alerts', 'editor', async (request, asker) => {
  const integration = targetOf(request, asker);
  try {
    const { posts, fault } = readPosts(await bodyOf(request));
    await post(asker.engine, integration, posts);
    if (fault) throw fault;
    return {};
  } catch (error) {
    if (error instanceof Refusal && (error.code === 'invalid' || error.code === 'too_large')) {
      await noteRefusal(asker.engine, integration, error.message);
    }
    throw error;
  }
});

function flag({ query }: HttpRequest, name: string): boolean {
  const given = [query[name] ?? []].flat().at(-1);
  if (given === undefined || given === '' || /^(true|t|1|yes|y|on)$/i.test(given)) return true;
  if (/^(false|f|0|no|n|off)$/i.test(given)) return false;
  throw new Fault('type', `${name} must be true or false`);
}

async function wanted(request: HttpRequest, { view, integration, sight }: Asker): Promise<OpenAlert[]> {
  const [active, silenced, inhibited] = ['active', 'silenced', 'inhibited'].map((name) => flag(request, name));
  const receiver = [request.query.receiver ?? []].flat().at(-1);
  const receives = compileMatchers(receiver ? [{ name: 'chain', operator: '=~', value: receiver }] : []);
  const alerts = await openAlerts(view, compileMatchers(filterOf(request)), integration?.name);
  const hidden = await sight?.hiddenGroups(
    view,
    alerts.map(({ group }) => group),
  );
  return alerts.filter(({ group, chain, silences, inhibitor }) => {
    if (hidden?.has(group)) return false;
    if (silences.length > 0 ? !silenced : !inhibitor && !active) return false;
    return (inhibited || !inhibitor) && receives({ chain: chain ?? NO_CHAIN });
  });
}

function alertJson(alert: OpenAlert, now: number, chains = [alert.chain]): object {
  const { labels, annotations, fingerprint, link, silences, inhibitor } = alert;
  return {
    annotations,
    // Other senders' alerts have no end; clients need one that is still to come.
    endsAt: iso(alert.endsAt ?? now + millis(RESOLVE_TIMEOUT)),
    fingerprint,
    receivers: chains.map((chain) => ({ name: chain ?? NO_CHAIN })),
    startsAt: iso(alert.startsAt),
    status: {
      inhibitedBy: inhibitor ? [inhibitor] : [],
      silencedBy: silences,
      state: silences.length > 0 || inhibitor ? 'suppressed' : 'active',
    },
    updatedAt: iso(alert.seenAt),
    generatorURL: link ?? undefined,
    labels,
  };
}

const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);

/** Prometheus's order: fewer labels first, then by the first name on which they differ. */
function compareLabels(a: Labels, b: Labels): number {
  const [left, right] = [Object.keys(a), Object.keys(b)];
  const name = [...left, ...right].sort().find((each) => a[each] !== b[each]);
  return left.length - right.length || (name === undefined ? 0 : compare(a[name] ?? '', b[name] ?? ''));
}

function compareInGroup({ labels: a }: OpenAlert, { labels: b }: OpenAlert): number {
  const by = (name: string): number =>
    Number(a[name] === undefined) - Number(b[name] === undefined) || compare(a[name] ?? '', b[name] ?? '');
  return by('job') || by('instance') || compareLabels(a, b);
}

function gathered<Key>(alerts: readonly OpenAlert[], keyOf: (alert: OpenAlert) => Key): [OpenAlert, ...OpenAlert[]][] {
  return [...groupBy(alerts, keyOf).values()];
}

const getAlerts = route('GET', '/alerts', 'viewer', async (request, asker) => {
  const alerts = (await wanted(request, asker)).sort((a, b) => compare(a.fingerprint, b.fingerprint) || b.id - a.id);
  // After a change of routes, one alert can be in two groups.
  const copies = gathered(alerts, ({ integration, fingerprint }) => `${integration}\n${fingerprint}`);
  return {
    json: copies.map((same) => alertJson(same[0], asker.view.now, [...new Set(same.map(({ chain }) => chain))])),
  };
});

const getGroups = route('GET', '/alerts/groups', 'viewer', async (request, asker) => {
  const { config, now } = asker.view;
  const groups = gathered(await wanted(request, asker), ({ group }) => group).map((alerts) => {
    const [first] = alerts;
    const integration: Prometheus | undefined = config.get('integrations', first.integration);
    return {
      alerts: alerts.sort(compareInGroup).map((alert) => alertJson(alert, now)),
      labels: groupLabelsOf(first.labels, integration?.type === PROMETHEUS ? integration : {}),
      receiver: { name: first.chain ?? NO_CHAIN },
    };
  });
  return {
    json: groups.sort((a, b) => compareLabels(a.labels, b.labels) || compare(a.receiver.name, b.receiver.name)),
  };
});

export const alertRoutes = [postAlerts, getAlerts, getGroups];
