import { HIDDEN, onCallWebhookOf, webhookOf } from '../../contract/oncall/webhooks.ts';
import type { Wire } from '../../contract/oncall/wire.ts';
import { type Webhook, webhookConfig } from '../../contract/webhooks.ts';
import { withoutSecrets } from '../../engine/config/secrets.ts';
import type { DaemonEndpoint } from '../endpoint.ts';
import { type Collection, crudEndpoints } from './collection.ts';
import { add, edit, patched, replace } from './edits.ts';
import { pageFrom } from './pages.ts';
import { type Asking, type Item, route } from './route.ts';

/** An admin reads back the address and headers, which Terraform compares. Anyone else sees what `export` shows. */
function itemOf(asking: Asking, webhook: Webhook): Item {
  const visible = asking.caller.role === 'admin' ? webhook : withoutSecrets(webhookConfig, webhook, () => HIDDEN);
  return { id: asking.idOf('webhooks', webhook.name), ...onCallWebhookOf(visible as Webhook, asking.ids) };
}

const webhooks: Collection = {
  path: 'webhooks',
  writes: 'admin',
  filters: ['name'],
  echoed: ['preset'],
  all: (asking) => asking.visible('webhooks', asking.view.config.list('webhooks')).map((each) => itemOf(asking, each)),
  keeps: (asking, item) => (asking.one('team_id') ?? `${item.team}`) === `${item.team}`,
  async create(writing, wire) {
    const value = webhookOf(wire, writing.names);
    await add(writing, 'webhooks', value);
    return writing.idOf('webhooks', value.name);
  },
  update(writing, before, after) {
    const stored = writing.view.config.need('webhooks', writing.named('webhooks'));
    const value = patched(stored, webhookOf(before, writing.names), webhookOf(after, writing.names));
    // A secret that is left out of an edit would be kept.
    const cleared = { headers: null, password: null, authorization: null };
    return replace(writing, 'webhooks', stored.name, { ...cleared, ...value });
  },
  remove: (writing) => edit(writing, [{ kind: 'webhooks', name: writing.named('webhooks') }]),
};

function asWebhook<Given extends Wire>(action: Given): Given {
  return { ...action, team: action.team_id, username: action.user, forward_all: action.forward_whole_payload };
}

/** The older name for webhooks, with three fields of its own. */
const actions: Collection = {
  path: 'actions',
  writes: 'admin',
  filters: ['name', 'team_id'],
  implied: (body, method) =>
    method === 'POST' ? { http_method: 'POST', trigger_type: 'escalation', forward_whole_payload: !body.data } : {},
  all: async (asking) =>
    (await webhooks.all(asking)).map(({ team, username, forward_all, ...rest }) => ({
      ...rest,
      team_id: team,
      user: username,
      forward_whole_payload: forward_all,
    })),
  create: (writing, wire) => webhooks.create(writing, asWebhook(wire)),
  update: (writing, before, after) => webhooks.update(writing, asWebhook(before), asWebhook(after)),
  remove: webhooks.remove,
};

export const webhookEndpoints: DaemonEndpoint[] = [
  ...crudEndpoints(webhooks),
  ...crudEndpoints(actions),
  route(['GET'], 'webhooks/:id/responses', 'editor', async (asking) => {
    const responses = await asking.call('webhooks.responses', { webhook: asking.named('webhooks') });
    const rows = responses.map((response) => ({
      timestamp: response.at,
      url: response.url,
      request_trigger: response.condition,
      request_headers: JSON.stringify(Object.fromEntries(response.headers.map((name) => [name, HIDDEN]))),
      request_data: response.data,
      status_code: response.status,
      content: response.content,
      event_data: response.event,
    }));
    return { json: await pageFrom(asking, rows) };
  }),
];
