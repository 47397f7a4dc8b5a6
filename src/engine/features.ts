import { alerts } from './alerts/index.ts';
import { catalog } from './catalog/index.ts';
import { changes } from './changes/index.ts';
import { config } from './config/index.ts';
import { delivery } from './delivery/index.ts';
import { escalation } from './escalation/index.ts';
import { fleet } from './fleet/index.ts';
import { intake } from './intake/index.ts';
import type { Feature } from './kernel.ts';
import { people } from './people/index.ts';
import { pulses } from './pulses/index.ts';
import { replies } from './replies/index.ts';
import { retention } from './retention/index.ts';
import { schedules } from './schedules/index.ts';

/** Reactions run, and `export` lists config kinds, in this order. */
export const features: readonly Feature[] = [
  config,
  people,
  schedules,
  delivery,
  escalation,
  alerts,
  // Each feature below builds on those above.
  intake,
  catalog,
  changes,
  fleet,
  pulses,
  replies,
  retention,
];
