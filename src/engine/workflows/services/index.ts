import type { ServiceName } from '../../../contract/workflows/index.ts';
import { dash0 } from './dash0.ts';
import { github } from './github.ts';
import { pagerduty } from './pagerduty.ts';
import { rootly } from './rootly.ts';
import { sentry } from './sentry.ts';
import type { Service } from './service.ts';
import { slack } from './slack.ts';

export const services: Record<ServiceName, Service> = { dash0, github, pagerduty, rootly, sentry, slack };
