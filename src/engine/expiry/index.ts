import type { Feature } from '../kernel.ts';
import { clockRecovers } from './clock.ts';
import { repeatsReopen } from './renew.ts';
import { sweep } from './sweep.ts';

/** Alerts that end by themselves unless their sender keeps repeating them, as Prometheus's do. */
export const expiry: Feature = { jobs: [sweep, clockRecovers], reactions: [repeatsReopen] };
