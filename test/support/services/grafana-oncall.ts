import { demand, rendered, serviceStandIn } from './service.ts';

export async function startGrafanaOnCall(clock = Date) {
  const [hook, api_token] = ['/oncall/integrations/v1/formatted_webhook/grafanaHookSecret', 'grafana-api-token-0001'];
  const groups = [];
  const service = await serviceStandIn((request, accept) => {
    const { path, query } = request;
    if (request.method === 'GET') {
      demand(request.headers.authorization === api_token, { status: 403 });
      if (path === '/oncall/api/v1/alerts/')
        return { json: { results: groups.filter(({ uid }) => uid === query.search) } };
      const group = groups.find(({ alert_group_id }) => path === `/oncall/api/v1/alert_groups/${alert_group_id}`);
      return group ? { json: group } : { status: 404 };
    }
    demand(path !== hook, { status: 301, headers: { location: `${hook}/` } });
    demand(path === `${hook}/`, { status: 403, text: 'Integration key was not found. Permission denied.' });
    const { alert_uid: uid, title, state, message } = request.json;
    const open = groups.find((group) => uid && group.uid === uid && group.state !== 'resolved');
    const created_at = new Date(clock.now()).toISOString();
    if (!open) groups.push({ uid, alert_group_id: `I${groups.length}`, state: 'new', created_at });
    else if (state.toLowerCase() === 'ok') open.state = 'resolved';
    accept({ text: `${title}\n${rendered(message)}` });
    return { json: 'Ok.' };
  });
  return {
    ...service,
    destination: { type: 'grafana_oncall', url: service.url + hook, api_token },
    throttled: { answer: { status: 429, text: 'Rate-limited' }, wait: '1m' },
    open: () => groups.filter(({ state }) => state !== 'resolved').length,
    acknowledge: () => Object.assign(groups.at(-1), { state: 'acknowledged' }),
  };
}
