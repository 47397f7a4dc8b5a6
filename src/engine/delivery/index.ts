import { type Destination, destinationConfig } from '../../contract/deliveries.ts';
import { byType } from '../config/kinds.ts';
import type { ConfigKind, Feature, Parts } from '../kernel.ts';
import { releaseBundles } from './bundles.ts';
import { deliveriesFollowConfig, reportHealth, watchHealth } from './health.ts';
import { listingHandlers } from './listing.ts';
import { tellOfChanges } from './outbox.ts';
import { sendDelivery } from './send.ts';
import { trialHandlers } from './trial.ts';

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
  handlers: { ...listingHandlers, ...trialHandlers },
  jobs: [sendDelivery, releaseBundles, reportHealth],
  reactions: [tellOfChanges, watchHealth, deliveriesFollowConfig],
};
