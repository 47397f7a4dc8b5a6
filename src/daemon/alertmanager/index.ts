import type { DaemonEndpoint } from '../endpoint.ts';
import { alertRoutes } from './alerts.ts';
import { silenceRoutes } from './silences.ts';
import { statusRoutes } from './status.ts';

/** Alertmanager's API v2, as a translation onto the engine. */
export const alertmanagerEndpoints: readonly DaemonEndpoint[] = [...alertRoutes, ...silenceRoutes, ...statusRoutes];
