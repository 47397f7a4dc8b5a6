import { iso } from '../../contract/duration.ts';
import { NO_CHAIN } from './alerts.ts';
import { type Asker, integrationsOf, route } from './face.ts';

/** The release whose API this is. amtool warns unless its own major and minor are the same. */
const SPEAKS = '0.25.0';

function receiversOf(asker: Asker): { name: string }[] {
  const { view, integration, sight } = asker;
  const integrations = integrationsOf(asker);
  const chains = view.config.names('chains').filter((name) => !sight?.hides('chains', name));
  const used = integrations.flatMap((each) => [each, ...(each.routes ?? [])].map(({ chain }) => chain ?? NO_CHAIN));
  return [...new Set([...used, ...(integration ? [] : chains)])].map((name) => ({ name }));
}

export const statusRoutes = [
  route('GET', '/receivers', 'viewer', async (_, asker) => ({ json: receiversOf(asker) })),
  route('GET', '/status', 'viewer', async (_, asker) => {
    // Only now, so that the daemon does not load a YAML library at start.
    const { configText } = await import('./config-text.ts');
    const build = { branch: 'tocsin', buildDate: '', buildUser: '', goVersion: '' };
    return {
      json: {
        cluster: { peers: [], status: 'disabled' },
        config: { original: configText(asker, receiversOf(asker)) },
        uptime: iso(performance.timeOrigin),
        versionInfo: { ...build, revision: `tocsin ${asker.engine.parts.version}`, version: SPEAKS },
      },
    };
  }),
];
