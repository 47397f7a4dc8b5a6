import { type Destination, destinationConfig } from '../../contract/deliveries.ts';
import { byType } from '../config/kinds.ts';
import type { Change, ConfigKind, Feature, Parts } from '../kernel.ts';
import { releaseBundles } from './bundles.ts';
import { confirmArrival, deliveriesFollowConfig, reportHealth, watchHealth, watchLosses } from './health.ts';
import { listingHandlers } from './listing.ts';
import { tellOfChanges } from './outbox.ts';
import { sendDelivery } from './send.ts';
import { trialHandlers } from './trial.ts';
import { warnOfUnaddressed } from './unaddressed.ts';

function destinationKind({ services }: Parts): ConfigKind<Destination> {
  return {
    kind: 'destinations',
    schema: byType(destinationConfig, services),
    check: (destination, checking) =>
      services.find(({ type }) => type === destination.type)?.check?.(destination, checking),
  };
}

/** Messages about a group go with the group; notices go by their own age. */
async function trimNotices({ db }: Change, before: number, limit: number): Promise<number> {
  const oldest = db.selectFrom('deliveries').select(['id', 'created_at']).where('group_number', 'is', null);
  const rows = await oldest.orderBy('id').limit(limit).execute();
  const ids = rows.flatMap(({ id, created_at }) => (created_at < before ? id : []));
  await db.deleteFrom('deliveries').where('id', 'in', ids).execute();
  return ids.length;
}

export const delivery: Feature = {
  kinds: (parts) => [destinationKind(parts)],
  review: warnOfUnaddressed,
  handlers: { ...listingHandlers, ...trialHandlers },
  jobs: [sendDelivery, releaseBundles, reportHealth, confirmArrival],
  reactions: [tellOfChanges, watchHealth, watchLosses, deliveriesFollowConfig],
  trim: trimNotices,
};
