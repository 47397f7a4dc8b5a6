import { demand, serviceStandIn, within } from './service.ts';

const invalid = (why) => ({
  status: 400,
  json: { status: 'invalid event', message: 'Event object is invalid', errors: [why] },
});

export async function startPagerDuty(clock = Date) {
  const api_token = 'pd-rest-token-0001';
  const incidents = [];
  const service = await serviceStandIn((request, accept) => {
    if (request.path === '/incidents') {
      demand(request.headers.authorization === `Token token=${api_token}`, { status: 401 });
      return { json: { incidents: incidents.filter(({ key }) => key === request.query.incident_key) } };
    }
    demand(request.path === '/v2/enqueue' && request.method === 'POST', { status: 404 });
    demand(Buffer.byteLength(request.body) <= 512 * 1024, invalid('the body is too large'));
    const { routing_key, event_action, dedup_key, payload } = request.json;
    demand(within(routing_key, 32, 32), invalid("Length of 'routing_key' is incorrect (should be 32 characters)"));
    demand(within(dedup_key, 1, 255), invalid("'dedup_key' is missing or too long"));
    demand(['trigger', 'acknowledge', 'resolve'].includes(event_action), invalid("'event_action' is invalid"));
    const open = incidents.find(({ key, status }) => key === dedup_key && status !== 'resolved');
    if (event_action === 'trigger') {
      demand(within(payload.summary, 1, 1024), invalid("'payload.summary' is missing or too long"));
      demand(within(payload.source, 1, 255), invalid("'payload.source' is missing"));
      demand(['critical', 'error', 'warning', 'info'].includes(payload.severity), invalid("'severity' is invalid"));
      if (!open)
        incidents.push({ key: dedup_key, status: 'triggered', created_at: new Date(clock.now()).toISOString() });
    } else if (open) open.status = `${event_action}d`;
    // Anything but a trigger is dropped without a word when its key is unknown.
    if (open || event_action === 'trigger') {
      const { status, details } = payload?.custom_details ?? {};
      accept({ ...request.json, text: [payload?.summary, status, details].join('\n') });
    }
    return { status: 202, json: { status: 'success', message: 'Event processed', dedup_key } };
  });
  return {
    ...service,
    incidents,
    destination: { type: 'pagerduty', url: service.url, routing_key: '0123456789abcdef0123456789abcdef', api_token },
    throttled: { answer: { status: 429 }, wait: '30s' },
    open: () => incidents.filter(({ status }) => status !== 'resolved').length,
    acknowledge: () => Object.assign(incidents.at(-1), { status: 'acknowledged' }),
  };
}
