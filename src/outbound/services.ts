import type { Service } from '../engine/delivery/service.ts';
import { email } from './email.ts';
import { ntfy } from './ntfy.ts';
import { pagerduty } from './pagerduty.ts';
import { slack } from './slack/index.ts';
import { twilio } from './twilio/index.ts';
import { webhook } from './webhook.ts';

/** Every destination type. */
export const services: readonly Service[] = [email, ntfy, pagerduty, slack, twilio, webhook];
