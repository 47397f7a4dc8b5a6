import { demand, rendered, serviceStandIn } from './service.ts';

export async function startRootly(clock = Date) {
  const api_key = 'rootly-api-key-0001';
  const alerts = [];
  const service = await serviceStandIn((request, accept) => {
    demand(request.headers.authorization === `Bearer ${api_key}`, { status: 401 });
    const [matched, id, resolving] = /^\/v1\/alerts(?:\/(\w+)(\/resolve)?)?$/.exec(request.path) ?? [];
    const alert = alerts.find((each) => each.id === id);
    demand(matched && (!id || alert), { status: 404 });
    if (request.method === 'GET') return { json: { data: alert } };
    demand(request.headers['content-type'] === 'application/vnd.api+json', { status: 415 });
    const { type, attributes } = request.json.data;
    if (resolving) {
      alert.attributes.status = 'resolved';
      accept({ text: rendered(attributes.resolution_message) });
      return { json: { data: alert } };
    }
    const { source, summary, notification_target_type: target, notification_target_id } = attributes;
    const aimed = ['User', 'Group', 'EscalationPolicy', 'Service'].includes(target) && notification_target_id;
    demand(type === 'alerts' && source === 'generic_webhook' && summary && aimed, {
      status: 422,
      json: { errors: [] },
    });
    alerts.push({ id: `r${alerts.length}`, type, attributes });
    accept({ text: `${summary}\n${rendered(attributes.description)}` });
    return { status: 201, json: { data: alerts.at(-1) } };
  });
  return {
    ...service,
    destination: { type: 'rootly', url: service.url, api_key, target_type: 'Group', target_id: 'sre' },
    throttled: { answer: { status: 429, headers: { 'ratelimit-reset': clock.now() / 1000 + 40 } }, wait: '40s' },
    open: () => alerts.filter(({ attributes }) => attributes.status !== 'resolved').length,
    acknowledge: () => Object.assign(alerts.at(-1).attributes, { status: 'acknowledged' }),
  };
}
