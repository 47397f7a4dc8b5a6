import type { Scenario } from '../scenario.ts';
import { fleet } from './fleet.ts';
import { incidents } from './incidents.ts';
import { noise } from './noise.ts';
import { outages } from './outages.ts';
import { pulses } from './pulses.ts';
import { team } from './team.ts';
import { workflows } from './workflows.ts';

// biome-ignore format: one scenario a line
export const scenarios: readonly Scenario[] = [
  team,
  outages,
  noise,
  fleet,
  pulses,
  incidents,
  workflows,
];
