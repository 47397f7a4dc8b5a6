import type { ComponentType } from 'react';
import { movementKeys, pageKeys, shellKeys } from '../shell/common-keys.ts';
import type { KeySet } from '../shell/keys.ts';
import type { View } from '../shell/view.ts';
import { ActionsItem, actionsView } from './actions/actions.tsx';
import { alertsView } from './alerts/alerts.tsx';
import { deliveriesView } from './deliveries.tsx';
import { fleetView } from './fleet/fleet.tsx';
import { IncidentsItem, incidentsView } from './incidents/incidents.tsx';
import { DoctorItem, doctorView } from './insight/doctor.tsx';
import { HandoffItem, handoffView } from './insight/handoff.tsx';
import { insightsView } from './insight/insights.tsx';
import { replayView, testsView } from './insight/trials.tsx';
import { integrationsView } from './integrations.tsx';
import { OnCallItem } from './on-call/header-item.ts';
import { onCallView } from './on-call/on-call.tsx';
import { peopleView } from './people.tsx';
import { pulsesView } from './pulses/pulses.tsx';
import { ApprovalsItem } from './runs/header-item.ts';
import { runsView } from './runs/runs.tsx';
import { schedulesView } from './schedules/schedules.tsx';
import { silencesView } from './silences/silences.tsx';

// biome-ignore format: one view a line
export const views: readonly View[] = [
  alertsView,
  onCallView,
  schedulesView,
  fleetView,
  pulsesView,
  incidentsView,
  runsView,
  integrationsView,
  deliveriesView,
  peopleView,
  silencesView,
  actionsView,
  doctorView,
  handoffView,
  insightsView,
  replayView,
  testsView,
];

/** Components that draw nothing themselves and call `useHeaderItem`. They run under every view. */
// biome-ignore format: one item a line
export const headerItems: readonly ComponentType[] = [
  IncidentsItem,
  ActionsItem,
  OnCallItem,
  ApprovalsItem,
  DoctorItem,
  HandoffItem,
];

export const keySets: readonly KeySet[] = [
  ...new Set([shellKeys, movementKeys, pageKeys, ...views.flatMap(({ keys }) => keys)]),
];
