import type { z } from 'zod';
import { actionOperations } from './actions/index.ts';
import { catalogOperations } from './catalog.ts';
import { changeOperations } from './changes.ts';
import { configOperations } from './config.ts';
import { deliveryOperations } from './deliveries.ts';
import { erasureOperations } from './erasure.ts';
import { escalationOperations } from './escalation/index.ts';
import { fleetOperations } from './fleet/index.ts';
import { groupOperations } from './groups.ts';
import { historyOperations } from './history.ts';
import { incidentOperations } from './incidents/index.ts';
import { insightOperations } from './insight/index.ts';
import { intakeOperations } from './intake.ts';
import { integrationOperations } from './integrations.ts';
import { peopleOperations } from './people.ts';
import { pulseOperations } from './pulses.ts';
import { scheduleOperations } from './schedules/index.ts';
import { secretOperations } from './secrets.ts';
import { silenceOperations } from './silences.ts';
import { webhookOperations } from './webhooks.ts';
import { workflowOperations } from './workflows/index.ts';

/** The native API. Routes, client methods and schemas follow from this list. */
export const operations = {
  ...actionOperations,
  ...catalogOperations,
  ...changeOperations,
  ...configOperations,
  ...deliveryOperations,
  ...erasureOperations,
  ...escalationOperations,
  ...fleetOperations,
  ...groupOperations,
  ...historyOperations,
  ...incidentOperations,
  ...insightOperations,
  ...intakeOperations,
  ...integrationOperations,
  ...peopleOperations,
  ...pulseOperations,
  ...scheduleOperations,
  ...silenceOperations,
  ...webhookOperations,
  ...secretOperations,
  ...workflowOperations,
};

export type OperationName = keyof typeof operations;
/** What a caller sends. */
export type Input<Name extends OperationName> = z.input<(typeof operations)[Name]['input']>;
/** What a handler gets, with defaults filled in. */
export type Parsed<Name extends OperationName> = z.output<(typeof operations)[Name]['input']>;
export type Output<Name extends OperationName> = z.output<(typeof operations)[Name]['output']>;
