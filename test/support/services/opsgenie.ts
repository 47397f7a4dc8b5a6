import { demand, serviceStandIn, unescaped, within } from './service.ts';

const invalid = { status: 422, json: { message: 'Request body is not processable. Please check the errors.' } };
const ACTIONS = {
  close: { status: 'closed' },
  acknowledge: { acknowledged: true },
  unacknowledge: { acknowledged: false },
};

export async function startOpsgenie() {
  const api_key = 'opsgenie-api-key-0001';
  const alerts = [];
  const openWith = (alias) => alerts.find((alert) => alert.alias === alias && alert.status === 'open');
  const service = await serviceStandIn((request, accept) => {
    demand(request.headers.authorization === `GenieKey ${api_key}`, { status: 401 });
    const [matched, identifier, action] = /^\/v2\/alerts(?:\/([^/]+)(?:\/(\w+))?)?$/.exec(request.path) ?? [];
    demand(matched && (!action || ACTIONS[action]), { status: 404 });
    const alert = request.query.identifierType === 'alias' ? openWith(decodeURIComponent(identifier)) : undefined;
    if (request.method === 'GET') return alert ? { json: { data: alert } } : { status: 404 };
    if (!identifier) {
      const { message, alias, description, details = {}, tags = [], priority } = request.json;
      demand(within(message, 1, 130) && within(alias, 1, 512) && within(description, 0, 15_000), invalid);
      demand(
        Object.values(details).every((value) => typeof value === 'string'),
        invalid,
      );
      demand(Object.entries(details).flat().join('').length <= 8000, invalid);
      demand(tags.length <= 20 && tags.every((tag) => within(tag, 1, 50)) && /^P[1-5]$/.test(priority), invalid);
      if (!openWith(alias)) alerts.push({ alias, status: 'open', acknowledged: false });
      accept({ ...request.json, text: `${message}\n${unescaped(description)}` });
    } else if (alert) {
      Object.assign(alert, ACTIONS[action]);
      accept({ action, text: request.json.note });
    }
    // Accepted even when nothing matches.
    return { status: 202, json: { result: 'Request will be processed', took: 0.1, requestId: 'r1' } };
  });
  return {
    ...service,
    alerts,
    destination: { type: 'opsgenie', url: service.url, api_key },
    throttled: { answer: { status: 429 }, wait: '1s' },
    open: () => alerts.filter(({ status }) => status === 'open').length,
    acknowledge: () => Object.assign(alerts.at(-1), { acknowledged: true }),
  };
}
