import { Refusal } from '../contract/errors.ts';
import { receive } from '../engine/alerts/ingest.ts';
import { keyed, type Sender } from './sender.ts';

/** Grafana OnCall's address for a type, and its replies. `sample` is a body that makes an alert. */
export function onCallAddress(type: string, sample: object): Pick<Sender, 'path' | 'example' | 'endpoints'> {
  const example = (url: string): string => `curl -d '${JSON.stringify(sample)}' ${url}`;
  return {
    path: (key) => `/integrations/v1/${type}/${key}/`,
    example,
    endpoints: [
      keyed({
        methods: ['GET', 'POST'],
        path: `/integrations/v1/${type}/:key`,
        types: [type],
        key: ({ params }) => params.key,
        async handle(request, integration, engine) {
          if (request.method !== 'POST')
            return { text: `This address works. POST alerts to it:\n\n${example('ADDRESS')}\n` };
          const payload = await request.body();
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
