import { Refusal } from '../../contract/errors.ts';
import type { DaemonEndpoint } from '../endpoint.ts';
import { chainEndpoints } from './chains.ts';
import { crudEndpoints } from './collection.ts';
import { finalShiftEndpoints } from './final-shifts.ts';
import { groupEndpoints } from './groups.ts';
import { integrationEndpoints } from './integrations.ts';
import { noteEndpoints } from './notes.ts';
import { peopleEndpoints } from './people.ts';
import { route } from './route.ts';
import { schedules } from './schedules.ts';
import { shifts } from './shifts.ts';
import { swapEndpoints } from './swaps.ts';
import { webhookEndpoints } from './webhooks.ts';

/** OnCall's clients look for the reason under `detail`. */
const anythingElse = route(['GET', 'POST', 'PUT', 'PATCH', 'DELETE'], '*', 'viewer', async ({ request }) => {
  throw new Refusal('not_found', `tocsin's OnCall API has no ${request.method} at this path.`);
});

/** Grafana OnCall's API v1. */
export const onCallEndpoints: DaemonEndpoint[] = [
  ...integrationEndpoints,
  ...chainEndpoints,
  ...crudEndpoints(schedules),
  ...crudEndpoints(shifts),
  ...finalShiftEndpoints,
  ...swapEndpoints,
  ...groupEndpoints,
  ...noteEndpoints,
  ...peopleEndpoints,
  ...webhookEndpoints,
  anythingElse,
];
