import { demand, serviceStandIn } from './service.ts';

const error = (code, text) => ({ status: Math.floor(code / 100), json: { code, error: text } });

export async function startNtfy(clock = Date) {
  const token = 'tk_standinstandinstandin';
  const published = [];
  const service = await serviceStandIn((request, accept) => {
    const [, topic, rest] = request.path.split('/');
    if (topic && request.method === 'POST') {
      published.push({
        id: `m${published.length}`,
        event: 'message',
        time: clock.now() / 1000,
        topic,
        message: request.body,
      });
      return { json: published.at(-1) };
    }
    const { authorization } = request.headers;
    demand(!authorization || authorization === `Bearer ${token}`, error(40301, 'forbidden'));
    if (rest === 'json' && request.query.poll) {
      const news = published.slice(published.findIndex(({ id }) => id === request.query.since) + 1);
      return { text: news.flatMap((each) => (each.topic === topic ? `${JSON.stringify(each)}\n` : [])).join('') };
    }
    demand(Buffer.byteLength(request.body) <= 8192, error(41303, 'JSON body too large'));
    const { json } = request;
    demand(/^[-_A-Za-z0-9]{1,64}$/.test(json.topic), error(40009, 'invalid request: topic invalid'));
    demand(Buffer.byteLength(json.message) <= 4096, error(40014, 'invalid request: attachments not allowed'));
    demand([1, 2, 3, 4, 5].includes(json.priority ?? 3), error(40007, 'invalid priority parameter'));
    const { actions = [] } = json;
    const sound = ({ action, label, url }) => ['view', 'http'].includes(action) && label && URL.canParse(url);
    demand(actions.length <= 3 && actions.every(sound), error(40018, 'invalid request: actions invalid'));
    accept({ ...json, text: `${json.title}\n${json.message}` });
    return { json: { id: `n${service.received.length}`, event: 'message' } };
  });
  return {
    ...service,
    destination: { type: 'ntfy', url: service.url, topic: 'platform-alerts', token },
    throttled: { answer: error(42901, 'limit reached: too many requests'), wait: '5s' },
    /** Does what the phone does when an `http` action is tapped. */
    async tap(message, label) {
      const { url, method, body } = message.actions.find((action) => action.label === label);
      return (await fetch(url, { method, body, headers: { connection: 'close' } })).status;
    },
  };
}
