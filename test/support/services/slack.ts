import { onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';
import { demand, serviceStandIn, within } from './service.ts';
import { blocksAreValid, reading } from './slack-blocks.ts';

const throttled = { answer: { status: 429, headers: { 'retry-after': '30' } }, wait: '30s' };

export async function startSlackWebhook() {
  const path = '/services/T0001/B0001/hookSecretHookSecret';
  const service = await serviceStandIn((request, accept) => {
    demand(request.path === path, { status: 403, text: 'invalid_token' });
    demand(request.json.text, { status: 400, text: 'no_text' });
    demand(blocksAreValid(request.json.blocks), { status: 400, text: 'invalid_blocks' });
    accept(reading(request.json));
    return { text: 'ok' };
  });
  return { ...service, destination: { type: 'slack', url: service.url + path }, throttled };
}

const failure = (error) => ({ json: { ok: false, error } });

/** The Web API and Socket Mode. `destination` has no `app_token`; add `app_token` to it for buttons. */
export async function startSlackBot() {
  const [bot_token, app_token] = ['xoxb-stand-in-bot-token', 'xapp-stand-in-app-token'];
  const messages = new Map();
  const [whispers, views, sockets, answers] = [[], [], [], new Map()];
  let connections = 0;

  const methods = {
    'apps.connections.open': () => ({ url: `${service.url.replace('http', 'ws')}/link?ticket=${connections}` }),
    'chat.postMessage'(json, accept) {
      demand(/^(#ops|[CU][A-Z0-9]+)$/.test(json.channel), failure('channel_not_found'));
      const channel = json.channel === '#ops' ? 'C0OPS' : json.channel.replace(/^U/, 'D');
      const ts = `1700000000.${String(service.received.length).padStart(5, '0')}0`;
      messages.set(ts, { channel, ts, ...reading(json) });
      accept(messages.get(ts));
      return { channel, ts };
    },
    'chat.update'(json, accept) {
      demand(messages.get(json.ts)?.channel === json.channel, failure('message_not_found'));
      demand(within(json.text, 1, 4000), failure('msg_too_long'));
      messages.set(json.ts, { channel: json.channel, ts: json.ts, ...reading(json), edited: true });
      accept(messages.get(json.ts));
      return { channel: json.channel, ts: json.ts };
    },
    'chat.postEphemeral': ({ user, text }) => void whispers.push({ user, text }),
    'views.open'({ trigger_id, view }) {
      demand(trigger_id && within(view.title.text, 1, 24) && blocksAreValid(view.blocks), failure('invalid_arguments'));
      views.push(view);
    },
  };
  const service = await serviceStandIn((request, accept) => {
    const name = request.path.replace('/api/', '');
    demand(methods[name], failure('unknown_method'));
    const token = name === 'apps.connections.open' ? app_token : bot_token;
    demand(request.headers.authorization === `Bearer ${token}`, failure('invalid_auth'));
    demand(blocksAreValid(request.json.blocks), failure('invalid_blocks'));
    return { json: { ok: true, ...methods[name](request.json, accept) } };
  });

  new WebSocketServer({ server: service.server }).on('connection', (socket) => {
    connections++;
    sockets.push(socket);
    socket.on('message', (data) => {
      const { envelope_id, payload } = JSON.parse(data);
      answers.set(envelope_id, { payload });
      service.changed();
    });
    socket.on('close', () => {
      sockets.splice(sockets.indexOf(socket), 1);
      service.changed();
    });
    socket.send(JSON.stringify({ type: 'hello' }));
    service.changed();
  });
  onTestFinished(() => {
    for (const socket of sockets) socket.terminate();
  });

  /** Gives the payload of the answer. Like Slack, it tries another connection when one ends without answering. */
  async function deliver(type, payload) {
    const envelope_id = crypto.randomUUID();
    while (!answers.has(envelope_id)) {
      const socket = await service.until(() => sockets.at(-1));
      socket.send(JSON.stringify({ envelope_id, type, payload, accepts_response_payload: true }));
      await service.until(() => answers.has(envelope_id) || !sockets.includes(socket));
    }
    return answers.get(envelope_id).payload;
  }

  return {
    ...service,
    destination: { type: 'slack', url: service.url, bot_token, channel: '#ops' },
    app_token,
    throttled,
    messages,
    whispers,
    views,
    sockets,
    connections: () => connections,
    click(user, { channel, ts, controls }, action_id, label) {
      const { value, options } = controls.find((control) => control.action_id === action_id);
      const actions = [{ action_id, value, selected_option: options?.find(({ text }) => text.text === label) }];
      const place = { channel: { id: channel }, message: { ts }, trigger_id: '1.2' };
      return deliver('interactive', { type: 'block_actions', user: { id: user }, ...place, actions });
    },
    submit(user, view, value) {
      const { block_id, element } = view.blocks.find(({ type }) => type === 'input');
      const entered = element.type === 'static_select' ? { selected_option: { value } } : { value };
      const state = { values: { [block_id]: { [element.action_id]: entered } } };
      return deliver('interactive', { type: 'view_submission', user: { id: user }, view: { ...view, state } });
    },
    slash: (user_id, command, text = '') => deliver('slash_commands', { command, text, user_id, channel_id: 'C0OPS' }),
  };
}
