import { heartbeatEndpoint } from '../inbound/heartbeat.ts';
import { heronEndpoints } from '../inbound/heron-api.ts';
import { senders } from '../inbound/senders.ts';
import { workflowEndpoints } from '../inbound/workflows.ts';
import { answerEndpoints } from '../outbound/endpoints.ts';
import { alertmanagerEndpoints } from './alertmanager/index.ts';
import { calendarFeed } from './calendar-feeds.ts';
import type { DaemonEndpoint } from './endpoint.ts';
import { nativeEndpoints } from './native.ts';
import { onCallEndpoints } from './oncall/endpoints.ts';

/** Every route but the stream and those for health and metrics. */
export const endpoints: readonly DaemonEndpoint[] = [
  ...nativeEndpoints,
  ...onCallEndpoints,
  // These check a key or a signed link.
  ...senders.flatMap((sender) => sender.endpoints),
  heartbeatEndpoint(senders),
  ...heronEndpoints,
  ...alertmanagerEndpoints,
  calendarFeed,
  ...workflowEndpoints,
  ...answerEndpoints,
];
