import { stringify } from 'yaml';
import { formatMatchers, parseMatchers } from '../../contract/matchers.ts';
import { PROMETHEUS, type Prometheus, RESOLVE_TIMEOUT } from '../../engine/expiry/message.ts';
import { NO_CHAIN } from './alerts.ts';
import { type Asker, integrationsOf } from './face.ts';

const listed = (matchers: string): string[] => parseMatchers(matchers).map((matcher) => formatMatchers([matcher]));

/** The integration as an Alertmanager config, which `amtool config routes` draws. It holds no secret. */
export function configText(asker: Asker, receivers: { name: string }[]): string {
  const integration: Prometheus | undefined = integrationsOf(asker).find(({ type }) => type === PROMETHEUS);
  const { chain = NO_CHAIN, routes = [], group_by = ['alertname'], group_wait = '0s' } = integration ?? {};
  const matching = routes.flatMap(({ match, chain: receiver = NO_CHAIN }) =>
    match === undefined ? [] : [{ receiver, matchers: listed(match) }],
  );
  return stringify({
    global: { resolve_timeout: integration?.resolve_timeout ?? RESOLVE_TIMEOUT },
    route: { receiver: chain, group_by, group_wait, routes: matching },
    receivers,
  });
}
