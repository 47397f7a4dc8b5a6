import { iso } from '../../contract/duration.ts';
import { formatMatchers, parseMatchers } from '../../contract/matchers.ts';
import { PROMETHEUS, type Prometheus, RESOLVE_TIMEOUT } from '../../engine/expiry/message.ts';
import { NO_CHAIN } from './alerts.ts';
import { type Asker, route } from './face.ts';

/** The release whose API this is. amtool warns unless its own major and minor are the same. */
const SPEAKS = '0.25.0';

function receiversOf({ view: { config }, integration }: Asker): { name: string }[] {
  const integrations = integration ? [integration] : config.list('integrations');
  const used = integrations.flatMap((each) => [each, ...(each.routes ?? [])].map(({ chain }) => chain ?? NO_CHAIN));
  return [...new Set([...used, ...(integration ? [] : config.names('chains'))])].map((name) => ({ name }));
}

const listed = (matchers: string): string[] => parseMatchers(matchers).map((matcher) => formatMatchers([matcher]));

/** The integration as an Alertmanager config, which `amtool config routes` draws. It holds no secret. */
function configOf(asker: Asker): object {
  const integration: Prometheus | undefined =
    asker.integration ?? asker.view.config.list('integrations').find(({ type }) => type === PROMETHEUS);
  const { chain = NO_CHAIN, routes = [], group_by = ['alertname'], group_wait = '0s' } = integration ?? {};
  const matching = routes.flatMap(({ match, chain: receiver = NO_CHAIN }) =>
    match === undefined ? [] : [{ receiver, matchers: listed(match) }],
  );
  return {
    global: { resolve_timeout: integration?.resolve_timeout ?? RESOLVE_TIMEOUT },
    route: { receiver: chain, group_by, group_wait, routes: matching },
    receivers: receiversOf(asker),
  };
}

export const statusRoutes = [
  route('GET', '/receivers', 'viewer', async (_, asker) => ({ json: receiversOf(asker) })),
  route('GET', '/status', 'viewer', async (_, asker) => {
    const { stringify } = await import('yaml');
    const build = { branch: 'tocsin', buildDate: '', buildUser: '', goVersion: '' };
    return {
      json: {
        cluster: { peers: [], status: 'disabled' },
        config: { original: stringify(configOf(asker)) },
        uptime: iso(performance.timeOrigin),
        versionInfo: { ...build, revision: `tocsin ${asker.engine.parts.version}`, version: SPEAKS },
      },
    };
  }),
];
