import { configChanged } from '../../contract/config.ts';
import { iso, isoOrNull } from '../../contract/duration.ts';
import { Refusal } from '../../contract/errors.ts';
import { type Integration, type IntegrationSummary, integrationConfig } from '../../contract/integrations.ts';
import { shorten } from '../../contract/text.ts';
import { roleAllows } from '../../contract/words.ts';
import { editConfig } from '../config/apply.ts';
import type { Config } from '../config/config.ts';
import { byType } from '../config/kinds.ts';
import { digest, newId, newSecret } from '../ids.ts';
import { type Change, type ConfigKind, type Engine, type Handlers, on, type Parts, type View } from '../kernel.ts';
import { publicUrl } from '../links.ts';
import { findingFormat, OWN_INTEGRATION } from './findings.ts';
import { raise } from './ingest.ts';
import { slipsIn } from './slips.ts';
import { Suspensions } from './suspensions.ts';

export function integrationKind({ senders }: Parts): ConfigKind<Integration> {
  return {
    kind: 'integrations',
    schema: byType(integrationConfig, [...senders, findingFormat]),
    complete: (integration) => ({ ...integration, key: integration.key ?? newSecret() }),
    check(integration, checking) {
      const { config, refuse, warn } = checking;
      const { name, type, key, chain, routes = [] } = integration;
      const twin = config.list('integrations').find((other) => other.key === key && other.name !== name);
      if (twin) refuse(['key'], `integration "${twin.name}" has the same key; each needs its own`);
      if (type === findingFormat.type && name !== OWN_INTEGRATION) {
        refuse(['name'], `the integration of type ${type} must be named ${OWN_INTEGRATION}`);
      }
      const unrouted = routes.length > 0 ? 'alerts that no route takes' : 'its alerts';
      if (!chain) warn([], `integration "${name}" has no chain, so ${unrouted} page nobody`);
      for (const [index, route] of routes.entries()) {
        if (!route.chain) warn(['routes', index], 'this route has no chain, so the alerts it takes page nobody');
      }
      for (const { path, message } of slipsIn(integration)) warn(path, message);
      senders.find((sender) => sender.type === type)?.check?.(integration, checking);
    },
  };
}

// By digest, so that the time a lookup takes tells nothing of a key.
function byKeyDigest(config: Config): Map<string, Integration> {
  return new Map(config.list('integrations').map((integration) => [digest(integration.key ?? ''), integration]));
}

export function integrationWithKey(config: Config, key: string): Integration | undefined {
  return config.derive(byKeyDigest).get(digest(key));
}

async function noteErrors(change: Change, errors: { integration: string; text: string }[]): Promise<undefined[]> {
  const latest = new Map(errors.map(({ integration, text }) => [integration, { integration, at: change.now, text }]));
  await change.put('integration_errors', [...latest.values()], ['integration']);
  return errors.map(() => undefined);
}

/** Senders seldom show their own failures, so the latest refusal is kept where an operator will see it. */
export function noteRefusal(engine: Engine, integration: string, reason: string): Promise<void> {
  return engine.batch(noteErrors, { integration, text: shorten(reason, 500) });
}

async function summaries(view: View, integrations: Integration[], withKeys: boolean): Promise<IntegrationSummary[]> {
  const arrivals = await view.db.selectFrom('integration_arrivals').selectAll().execute();
  const errors = await view.db.selectFrom('integration_errors').selectAll().execute();
  return integrations.map(({ name, type, chain = null, routes = [], key = '' }) => {
    const sender = view.engine.parts.senders.find((each) => each.type === type);
    const address = sender?.path ? `${publicUrl(view)}${sender.path(key)}` : sender?.address?.(key, view.config);
    const url = (withKeys && address) || null;
    const error = errors.find((row) => row.integration === name);
    return {
      name,
      type,
      chain,
      routes: routes.length,
      url,
      key: withKeys ? key : null,
      example: (url && sender?.example?.(url, key)) ?? null,
      last_alert_at: isoOrNull(arrivals.find((row) => row.integration === name)?.at),
      last_error: error ? { at: iso(error.at), text: error.text } : null,
      suspended: Suspensions.of(view.engine).on(name, view.now),
    };
  });
}

export const integrationHandlers: Handlers = {
  async 'integrations.list'(_, { engine, caller }) {
    const view = await engine.view();
    return summaries(view, view.config.list('integrations'), roleAllows(caller.role, 'editor'));
  },
  'integrations.rotate': ({ name }, call) =>
    call.change(async (change) => {
      const value = { ...change.config.need('integrations', name), key: newSecret() };
      await editConfig(change, [{ kind: 'integrations', name, value }]);
      return (await summaries(change, [value], true))[0] as IntegrationSummary;
    }),
  'integrations.ping': ({ name, severity }, call) =>
    call.change(async (change) => {
      const integration = name ? change.config.need('integrations', name) : change.config.list('integrations')[0];
      if (!integration) throw new Refusal('not_found', 'There is no integration yet; add one with `tocsin apply`.');
      const title = `Test alert from ${call.caller.name}`;
      const message = 'Nothing is wrong. Acknowledge it, then resolve it.';
      const labels = { alertname: 'TestAlert' };
      const [number] = await raise(change, integration.name, [
        { key: newId(), status: 'firing', title, message, severity, labels },
      ]);
      if (!number)
        throw new Refusal('conflict', `The templates of ${integration.name} read the test alert as a recovery.`);
      return { integration: integration.name, number };
    }),
};

/** Open groups must still hear their recoveries under the new name. */
export const rowsFollowRename = on([configChanged], async (change, events) => {
  for (const { renamed } of events.map((event) => event.data)) {
    if (renamed?.kind !== 'integrations') continue;
    for (const table of ['groups', 'alerts', 'signals'] as const) {
      await change.db
        .updateTable(table)
        .set({ integration: renamed.to })
        .where('integration', '=', renamed.from)
        .execute();
    }
  }
});
