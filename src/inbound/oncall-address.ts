import { Refusal } from '../contract/errors.ts';
import type { HttpRequest } from '../contract/http.ts';
import { receive } from '../engine/alerts/ingest.ts';
import type { Engine } from '../engine/kernel.ts';
import { keyed, type Sender } from './sender.ts';

interface Ways<Settings> {
  /** Throws a Refusal for a request whose signature is wrong. */
  verify?(request: HttpRequest, settings: Settings, now: number): void;
  /** Takes the payload out of an envelope; undefined when there is none in it. */
  open?(request: HttpRequest, settings: Settings, engine: Engine): Promise<unknown>;
  /** The payload in a GET, for a sender that can use one. */
  fromQuery?(query: HttpRequest['query']): unknown;
}

/** Grafana OnCall's address for a type, and its replies. `sample` is a body that makes an alert. */
export function onCallAddress<Settings = object>(
  type: string,
  sample: object,
  { verify, open, fromQuery }: Ways<Settings> = {},
): Pick<Sender, 'path' | 'example' | 'endpoints'> {
  const example = (url: string): string => `curl -d '${JSON.stringify(sample)}' ${url}`;
  return {
    path: (key) => `/integrations/v1/${type}/${key}/`,
    example,
    endpoints: [
      keyed<Settings>({
        // A Grafana contact point may be set to PUT.
        methods: ['GET', 'POST', 'PUT'],
        path: `/integrations/v1/${type}/:key`,
        types: [type],
        key: ({ params }) => params.key,
        async handle(request, integration, engine) {
          const queried = request.method === 'GET' ? fromQuery?.(request.query) : undefined;
          if (request.method === 'GET' && !queried)
            return { text: `This address works. POST alerts to it:\n\n${example('ADDRESS')}\n` };
          verify?.(request, integration, engine.store.clock.now());
          const payload = queried ?? (await (open ? open(request, integration, engine) : request.body()));
          if (open && payload === undefined) return { json: 'Ok.' };
          if (payload === undefined || payload === null) {
            throw new Refusal('invalid', `The body is empty; send JSON such as ${JSON.stringify(sample)}.`);
          }
          await receive(engine, integration, [payload]);
          return { json: 'Ok.' };
        },
      }),
    ],
  };
}
