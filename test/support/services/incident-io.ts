import { demand, rendered, serviceStandIn } from './service.ts';

export async function startIncidentIo(clock = Date) {
  const [source, token, api_key] = ['01SOURCE', 'incident-source-token', 'incident-api-key-0001'];
  const alerts = [];
  const service = await serviceStandIn((request, accept) => {
    const { path, query, method, headers } = request;
    demand(headers.authorization === `Bearer ${method === 'GET' ? api_key : token}`, { status: 401 });
    if (path === '/v2/alerts')
      return { json: { alerts: alerts.filter(({ key }) => key === query['deduplication_key[is]']) } };
    if (path === '/v2/escalations') {
      const found = alerts.filter(({ id }) => id === query['alert[one_of]']);
      return { json: { escalations: found.map(({ escalation }) => ({ status: escalation })) } };
    }
    demand(path === `/v2/alert_events/http/${source}`, { status: 404 });
    demand(Buffer.byteLength(request.body) <= 512 * 1024, { status: 413 });
    const { title, status, deduplication_key: key, description } = request.json;
    demand(title && ['firing', 'resolved'].includes(status), { status: 422, json: { type: 'validation_error' } });
    const open = alerts.find((alert) => alert.key === key && alert.status === 'firing');
    const created_at = new Date(clock.now()).toISOString();
    if (open) open.status = status;
    else if (status === 'firing')
      alerts.push({ id: `A${alerts.length}`, key, status, created_at, escalation: 'triggered' });
    accept({ text: `${title}\n${rendered(description)}` });
    return { status: 202, json: { status: 'success', message: 'Event accepted', deduplication_key: key } };
  });
  return {
    ...service,
    destination: { type: 'incident_io', url: service.url, source, token, api_key },
    throttled: { answer: { status: 429, headers: { 'retry-after': '12' } }, wait: '12s' },
    open: () => alerts.filter(({ status }) => status === 'firing').length,
    acknowledge: () => Object.assign(alerts.at(-1), { escalation: 'acked' }),
  };
}
