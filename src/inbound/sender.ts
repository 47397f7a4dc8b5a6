import { formatProblem, Refusal, Throttled } from '../contract/errors.ts';
import { type Endpoint, type HttpReply, type HttpRequest, header } from '../contract/http.ts';
import type { Integration } from '../contract/integrations.ts';
import { integrationWithKey, noteRefusal } from '../engine/alerts/integrations.ts';
import type { SenderFormat } from '../engine/alerts/signal.ts';
import { admitIntegration } from '../engine/intake/rates.ts';
import type { Engine } from '../engine/kernel.ts';

export type SenderEndpoint = Endpoint<{ engine: Engine }>;

/** An integration type: how its payloads read, and where they arrive. */
export interface Sender<Settings = object> extends SenderFormat<Settings> {
  endpoints: SenderEndpoint[];
}

export function defineSender<Settings = object>(sender: Sender<Settings>): Sender {
  return sender as Sender;
}

/** Refuses a body for each field that has a fault beside it. */
export function refuseFields(faults: Record<string, string | false>): void {
  const problems = Object.entries(faults).flatMap(([field, message]) => (message ? [{ path: [field], message }] : []));
  if (problems.length > 0) throw new Refusal('invalid', `${problems.map(formatProblem).join('; ')}.`, problems);
}

/** As an integration's type, a transposer's name or the start of a User-Agent. */
const DROPS_ON_429 =
  /^(alertmanager|prometheus|grafana|datadog|amazon[_ ](sns|simple notification)|aws-sns|cloudwatch)/i;

/** These senders drop a message that gets a 429, and retry one that gets a 503, whichever address they post to. */
function dropsOn429(request: HttpRequest, { type }: Integration): boolean {
  return [type, request.params.transposer, header(request, 'user-agent')].some((name) => DROPS_ON_429.test(name ?? ''));
}

interface Keyed<Settings> extends Omit<SenderEndpoint, 'access' | 'handle'> {
  /** The integration types that may use it. */
  types: readonly string[];
  key(request: HttpRequest): string | undefined | Promise<string | undefined>;
  handle(request: HttpRequest, integration: Integration & Settings, engine: Engine): Promise<HttpReply>;
}

/** An endpoint that an integration's key opens, within its rate limit. What it refuses is kept as that integration's last error. */
export function keyed<Settings = object>({ types, key, handle, ...endpoint }: Keyed<Settings>): SenderEndpoint {
  return {
    ...endpoint,
    access: 'own',
    async handle(request, { engine }) {
      const view = await engine.view();
      const given = await key(request);
      const integration = integrationWithKey(view.config, given ?? '');
      if (!integration) {
        const fault = given ? 'No integration has this key' : 'The Authorization header holds no key';
        throw new Refusal('forbidden', `${fault}; \`tocsin integrations list\` shows the addresses.`);
      }
      try {
        await admitIntegration(view, integration);
        if (!types.includes(integration.type)) {
          const wrong = `This key belongs to an integration of type ${integration.type}, not ${types.join(' or ')}`;
          throw new Refusal('invalid', `${wrong}; \`tocsin integrations list\` shows its address.`);
        }
        return await handle(request, integration as Integration & Settings, engine);
      } catch (error) {
        if (error instanceof Throttled && dropsOn429(request, integration)) {
          throw new Throttled(error.message, error.wait, 'unavailable');
        }
        if (error instanceof Refusal && error.code !== 'unavailable' && error.code !== 'throttled') {
          await noteRefusal(engine, integration.name, error.message);
        }
        throw error;
      }
    },
  };
}
