import { outgoingHeartbeat } from '../../contract/pulses.ts';
import type { Feature } from '../kernel.ts';
import { pulseHandlers } from './handlers.ts';
import { heartbeatDue, heartbeatFollowsConfig, heartbeatSend, startHeartbeat } from './outgoing.ts';
import { pulseDue } from './pulse-set.ts';
import { pulsesFollowConfig } from './reconfigure.ts';

export const pulses: Feature = {
  settings: { heartbeat: outgoingHeartbeat.optional().describe('Lets something outside watch tocsin') },
  handlers: pulseHandlers,
  jobs: [pulseDue, heartbeatDue, heartbeatSend],
  reactions: [pulsesFollowConfig, heartbeatFollowsConfig],
  start: startHeartbeat,
};
