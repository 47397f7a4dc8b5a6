import { Refusal } from '../contract/errors.ts';
import type { Endpoint, HttpReply, HttpRequest } from '../contract/http.ts';
import type { Integration } from '../contract/integrations.ts';
import { integrationWithKey, noteRefusal } from '../engine/alerts/integrations.ts';
import type { SenderFormat } from '../engine/alerts/signal.ts';
import type { Engine } from '../engine/kernel.ts';

export type SenderEndpoint = Endpoint<{ engine: Engine }>;

/** An integration type: how its payloads read, and where they arrive. */
export interface Sender<Settings = object> extends SenderFormat<Settings> {
  endpoints: SenderEndpoint[];
}

export function defineSender<Settings = object>(sender: Sender<Settings>): Sender {
  return sender as Sender;
}

interface Keyed<Settings> extends Omit<SenderEndpoint, 'access' | 'handle'> {
  /** The integration types that may use it. */
  types: readonly string[];
  key(request: HttpRequest): string | undefined | Promise<string | undefined>;
  handle(request: HttpRequest, integration: Integration & Settings, engine: Engine): Promise<HttpReply>;
}

/** An endpoint that an integration's key opens. What it refuses is kept as that integration's last error. */
export function keyed<Settings = object>({ types, key, handle, ...endpoint }: Keyed<Settings>): SenderEndpoint {
  return {
    ...endpoint,
    access: 'own',
    async handle(request, { engine }) {
      const integration = integrationWithKey((await engine.view()).config, (await key(request)) ?? '');
      if (!integration) {
        throw new Refusal('forbidden', 'No integration has this key; `tocsin integrations list` shows the addresses.');
      }
      try {
        if (!types.includes(integration.type)) {
          const wrong = `This key belongs to an integration of type ${integration.type}, not ${types.join(' or ')}`;
          throw new Refusal('invalid', `${wrong}; \`tocsin integrations list\` shows its address.`);
        }
        return await handle(request, integration as Integration & Settings, engine);
      } catch (error) {
        if (error instanceof Refusal && error.code !== 'unavailable' && error.code !== 'throttled') {
          await noteRefusal(engine, integration.name, error.message);
        }
        throw error;
      }
    },
  };
}
