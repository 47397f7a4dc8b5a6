import { type Destination, destinationConfig } from '../../contract/deliveries.ts';
import { byType } from '../config/kinds.ts';
import type { ConfigKind, Feature, Parts } from '../kernel.ts';
import { tellOfChanges } from './outbox.ts';
import { sendDelivery } from './send.ts';

function destinationKind({ services }: Parts): ConfigKind<Destination> {
  return {
    kind: 'destinations',
    schema: byType(destinationConfig, services),
    check: (destination, checking) =>
      services.find(({ type }) => type === destination.type)?.check?.(destination, checking),
  };
}

export const delivery: Feature = {
  kinds: (parts) => [destinationKind(parts)],
  jobs: [sendDelivery],
  reactions: [tellOfChanges],
};
