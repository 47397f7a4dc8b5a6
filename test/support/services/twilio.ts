import { createHmac } from 'node:crypto';
import { demand, serviceStandIn, unescaped, within } from './service.ts';

const error = (code, message, status = 400) => ({ status, json: { code, message, status } });

/** What a caller hears, and where a key press goes. Undefined unless it is well-formed and holds only verbs we use. */
export function readTwiml(twiml) {
  const inner = /^<\?xml [^<>]*\?><Response>(.*)<\/Response>$/s.exec(twiml)?.[1] ?? '<';
  const action = /<Gather [^<>]*action="([^"<]*)"/.exec(inner)?.[1];
  const flat = inner.replace(/<Gather[^<>]*>(.*?)<\/Gather>/s, '$1');
  const text = unescaped(flat.replace(/<(Say|Message)[^<>]*>([^<>]*)<\/\1>/g, '$2\n'));
  return text === undefined ? undefined : { text, action: action && unescaped(action) };
}

export async function startTwilio(clock = Date, { account_sid = 'ACexample', auth_token = 'twilio-auth-token' } = {}) {
  const from = '+15555550100';
  const inbox = [];
  const service = await serviceStandIn((request, accept) => {
    const expected = `Basic ${Buffer.from(`${account_sid}:${auth_token}`).toString('base64')}`;
    demand(request.headers.authorization === expected, error(20003, 'Authenticate', 401));
    const [, kind, sid] =
      new RegExp(`^/2010-04-01/Accounts/${account_sid}/(Messages|Calls)(?:/(\\w+))?\\.json$`).exec(request.path) ?? [];
    demand(kind, error(20404, 'The requested resource was not found', 404));
    if (sid) return { json: service.received.find((each) => each.sid === sid) };
    if (request.method === 'GET') {
      const [size, page] = [Number(request.query.PageSize ?? 50), Number(request.query.Page ?? 0)];
      const all = inbox.filter(({ to }) => to === request.query.To).toReversed();
      const next = `${request.path}?${new URLSearchParams({ ...request.query, Page: page + 1 })}`;
      const next_page_uri = all.length > size * (page + 1) ? next : null;
      return { json: { messages: all.slice(size * page, size * (page + 1)), next_page_uri } };
    }
    const { To, From, Body, Twiml } = request.form;
    demand(/^\+[1-9]\d{6,14}$/.test(To), error(21211, `The 'To' number ${To} is not a valid phone number`));
    demand(From === from, error(21606, "The 'From' number is not yours"));
    if (kind === 'Messages') demand(within(Body, 1, 1600), error(21617, 'The body exceeds the 1600 character limit'));
    else demand(within(Twiml, 1, 4000) && readTwiml(Twiml), error(12100, 'Document parse failure'));
    const made = { sid: `${kind === 'Calls' ? 'CA' : 'SM'}${service.received.length}`, status: 'queued' };
    accept({ ...made, kind, to: To, ...(Twiml ? readTwiml(Twiml) : { text: Body }) });
    return { status: 201, json: made };
  });

  /** A request from Twilio to `url`, signed; `via` is where a proxy passes it on to. */
  async function callBack(url, form, { key = auth_token, via = url } = {}) {
    const signed =
      url +
      Object.keys(form)
        .sort()
        .map((name) => name + form[name])
        .join('');
    const headers = {
      'x-twilio-signature': createHmac('sha1', key).update(signed).digest('base64'),
      connection: 'close',
    };
    const response = await fetch(via, { method: 'POST', headers, body: new URLSearchParams(form) });
    return { status: response.status, ...readTwiml(await response.text()) };
  }

  return {
    ...service,
    destination: { type: 'twilio', url: service.url, account_sid, auth_token, from, to: '+15555550199' },
    throttled: { answer: { ...error(20429, 'Too Many Requests', 429), headers: { 'retry-after': '20' } }, wait: '20s' },
    callBack,
    press: (call, Digits, how) => callBack(call.action, { CallSid: call.sid, To: call.to, From: from, Digits }, how),
    /** Someone texts our number. */
    text(number, body) {
      const date_sent = new Date(clock.now()).toUTCString().replace('GMT', '+0000');
      inbox.push({ sid: `SMin${inbox.length}`, direction: 'inbound', from: number, to: from, body, date_sent });
    },
  };
}
