import { actions } from './actions/index.ts';
import { alerts } from './alerts/index.ts';
import { catalog } from './catalog/index.ts';
import { changes } from './changes/index.ts';
import { config } from './config/index.ts';
import { delivery } from './delivery/index.ts';
import { escalation } from './escalation/index.ts';
import { expiry } from './expiry/index.ts';
import { fleet } from './fleet/index.ts';
import { incidents } from './incidents/index.ts';
import { insight } from './insight/index.ts';
import { intake } from './intake/index.ts';
import type { Feature } from './kernel.ts';
import { oncall } from './oncall/index.ts';
import { people } from './people/index.ts';
import { pulses } from './pulses/index.ts';
import { replies } from './replies/index.ts';
import { retention } from './retention/index.ts';
import { schedules } from './schedules/index.ts';
import { secrets } from './secrets/index.ts';
import { silences } from './silences/index.ts';
import { webhooks } from './webhooks/index.ts';
import { workflows } from './workflows/index.ts';

/** Reactions run, and `export` lists config kinds, in this order. */
export const features: readonly Feature[] = [
  config,
  people,
  schedules,
  // Before the two below, so that a muted or held group never starts to page.
  silences,
  delivery,
  escalation,
  alerts,
  // Each feature below builds on those above.
  intake,
  catalog,
  changes,
  expiry,
  fleet,
  pulses,
  replies,
  incidents,
  actions,
  webhooks,
  oncall,
  secrets,
  workflows,
  retention,
  insight,
];
