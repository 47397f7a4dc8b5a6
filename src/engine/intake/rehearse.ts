import { Refusal } from '../../contract/errors.ts';
import type { Output, Parsed } from '../../contract/operations.ts';
import { namedGroup } from '../alerts/lookup.ts';
import { Prepared } from '../alerts/prepare.ts';
import { entriesNamedBy } from '../catalog/entries.ts';
import type { View } from '../kernel.ts';

async function openGroupFor(view: View, { integration, grouping, routing, alerts }: Prepared): Promise<number | null> {
  const joins = alerts.some(({ status }) => status === 'firing');
  const [recovered] = joins ? [] : alerts;
  const holder = recovered && (await namedGroup(view, integration.name, { fingerprint: recovered.fingerprint }));
  if (holder?.open) return holder.number;
  const open = await view.db
    .selectFrom('groups')
    .select(['number', 'route'])
    .where('integration', '=', integration.name)
    .where('grouping_id', '=', grouping)
    .where('resolved_at', 'is', null)
    .execute();
  return open.find(({ route }) => !joins || route === routing.key)?.number ?? null;
}

/** Takes a sample through the code that a real payload meets, up to the first write. */
export async function rehearse(view: View, sample: Parsed<'integrations.test'>): Promise<Output<'integrations.test'>> {
  const { engine, config, now } = view;
  const integration = config.need('integrations', sample.name);
  const { name, type } = integration;
  const format = engine.parts.senders.find((sender) => sender.type === type);
  if (!format?.read)
    throw new Refusal('invalid', `A ${type} integration takes no alerts directly, so no sample either.`);
  if (sample.payload === undefined || sample.payload === null) {
    throw new Refusal('invalid', 'The sample is empty; give a body as its sender would post it.');
  }
  if (sample.transposer !== undefined && type !== 'firehydrant') {
    throw new Refusal('invalid', `Only a firehydrant integration has transposers, and ${name} is of type ${type}.`);
  }
  const rehearsal = { view, integration, transposer: sample.transposer, headers: sample.headers };
  const {
    payload,
    debug = [],
    error,
  } = (await format.rehearse?.(sample.payload, rehearsal)) ?? { payload: sample.payload };
  const signal = format.read(payload, integration);
  const prepared = new Prepared({ integration: name, format: type, payload, signal }, integration, now, { config });
  const group = await openGroupFor(view, prepared);
  const { title, message, link } = prepared.display(group ?? (view.counters.group ?? 0) + 1);
  return {
    title,
    message,
    link,
    labels: prepared.labels,
    team: prepared.team,
    catalog: entriesNamedBy(config, prepared.labels),
    alerts: prepared.alerts.map(({ fingerprint, status, severity, labels }) => ({
      fingerprint,
      status,
      severity,
      labels,
    })),
    acknowledges: prepared.acknowledges,
    route: prepared.routing.position,
    chain: prepared.routing.chain,
    grouping: prepared.regrouped || signal.grouping ? prepared.grouping : null,
    group,
    signal: prepared.forRules(),
    errors: error ? [error, ...prepared.errors] : prepared.errors,
    debug,
  };
}
