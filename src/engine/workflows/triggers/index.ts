import type { TriggerKind } from '../kinds.ts';
import { onPush, onRelease } from '../services/github.ts';
import { onPagerDutyIncident } from '../services/pagerduty.ts';
import { onRootlyEvent, onRootlyIncident } from '../services/rootly.ts';
import { onIssue } from '../services/sentry.ts';
import { onAppMention } from '../services/slack.ts';
import { onAlert } from './alert.ts';
import { manual, onError, webhook } from './core.ts';
import { onIncident, onIncidentEntry } from './incident.ts';
import { schedule } from './schedule.ts';

export const triggerKinds: readonly TriggerKind[] = [
  schedule,
  manual,
  webhook,
  onError,
  onAlert,
  onIncident,
  onIncidentEntry,
  onRootlyIncident,
  onRootlyEvent,
  onPagerDutyIncident,
  onPush,
  onRelease,
  onIssue,
  onAppMention,
];
