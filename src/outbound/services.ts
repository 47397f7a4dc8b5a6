import type { Service } from '../engine/delivery/service.ts';
import { email } from './email.ts';
import { grafanaOncall } from './grafana-oncall.ts';
import { incidentIo } from './incident-io.ts';
import { ntfy } from './ntfy.ts';
import { opsgenie } from './opsgenie.ts';
import { pagerduty } from './pagerduty.ts';
import { pushover } from './pushover.ts';
import { rootly } from './rootly.ts';
import { slack } from './slack/index.ts';
import { teams } from './teams.ts';
import { telegram } from './telegram.ts';
import { twilio } from './twilio/index.ts';
import { webhook } from './webhook.ts';

/** Every destination type. */
export const services: readonly Service[] = [
  email,
  grafanaOncall,
  incidentIo,
  ntfy,
  opsgenie,
  pagerduty,
  pushover,
  rootly,
  slack,
  teams,
  telegram,
  twilio,
  webhook,
];
