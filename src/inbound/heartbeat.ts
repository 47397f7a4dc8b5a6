import { pingHeartbeat } from '../engine/pulses/pings.ts';
import { keyed, type Sender, type SenderEndpoint } from './sender.ts';

/** Grafana OnCall's heartbeat address, which every integration has here. */
export function heartbeatEndpoint(senders: readonly Sender[]): SenderEndpoint {
  return keyed({
    methods: ['GET', 'HEAD', 'POST'],
    path: '/integrations/v1/:type/:key/heartbeat',
    types: senders.map(({ type }) => type),
    key: ({ params }) => params.key,
    async handle(_, { name }, engine) {
      await pingHeartbeat(engine, name);
      return { json: 'Ok.' };
    },
  });
}
