// For rows that outlive a request: an id stays through a rename, and is not handed to a successor of the same name.
import type { Integration } from '../../contract/integrations.ts';
import type { Config } from '../config/config.ts';

export function integrationId(config: Config, name: string): string | undefined {
  return config.resource('integrations', name)?.id;
}

/** For a name that a person gave. */
export function neededIntegrationId(config: Config, name: string): string {
  return integrationId(config, config.need('integrations', name).name) ?? '';
}

function byId(config: Config): Map<string, Integration> {
  const integrations = config.resources.filter(({ kind }) => kind === 'integrations');
  return new Map(integrations.map(({ id, value }) => [id, value as Integration]));
}

export function integrationWithId(config: Config, id: string): Integration | undefined {
  return config.derive(byId).get(id);
}
