import type { NodeKind } from '../kinds.ts';
import { listIssues } from '../services/dash0.ts';
import { runWorkflow } from '../services/github.ts';
import { createIncident, listIncidents } from '../services/pagerduty.ts';
import { sendTextMessage } from '../services/slack.ts';
import { acknowledge, note, page, resolve, silence, whoIsOnCall } from './alerts.ts';
import { approval } from './approval.ts';
import { email } from './email.ts';
import { display, filter, forEach, ifNode, noop } from './flow.ts';
import { http } from './http.ts';
import { declare, revise } from './incidents.ts';
import { addMemory, deleteMemory, readMemory, updateMemory, upsertMemory } from './memory.ts';
import { merge } from './merge.ts';
import { runAction } from './run-action.ts';
import { ssh } from './ssh.ts';
import { timeGate, wait } from './wait.ts';

export const nodeKinds: readonly NodeKind[] = [
  ifNode,
  filter,
  noop,
  merge,
  forEach,
  wait,
  timeGate,
  approval,
  http,
  ssh,
  readMemory,
  addMemory,
  upsertMemory,
  updateMemory,
  deleteMemory,
  display,
  email,
  page,
  acknowledge,
  resolve,
  silence,
  note,
  whoIsOnCall,
  declare,
  revise,
  runAction,
  sendTextMessage,
  createIncident,
  listIncidents,
  runWorkflow,
  listIssues,
];
