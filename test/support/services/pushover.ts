import { demand, serviceStandIn, within } from './service.ts';

const error = (why, status = 400) => ({ status, json: { status: 0, errors: [why] } });

export async function startPushover(clock = Date) {
  const token = 't'.repeat(30);
  const receipts = [];
  const service = await serviceStandIn((request, accept) => {
    const fields = request.method === 'GET' ? request.query : request.form;
    demand(fields.token === token, error('application token is invalid'));
    const [, id, cancelling] = /^\/1\/receipts\/(\w+)(\/cancel)?\.json$/.exec(request.path) ?? [];
    if (id) {
      const receipt = receipts.find((each) => each.id === id);
      demand(receipt, error('receipt not found', 404));
      if (cancelling) return { json: { status: 1, ...Object.assign(receipt, { ringing: false }) } };
      demand(clock.now() - receipt.read >= 5000, error('polled too often', 429));
      return { json: { status: 1, ...Object.assign(receipt, { read: clock.now() }) } };
    }
    demand(request.path === '/1/messages.json', error('not found', 404));
    const { user, message, title = '', url = '', url_title = '', priority = '0', retry, expire } = fields;
    demand(/^[A-Za-z0-9]{30}$/.test(user), error('user identifier is invalid'));
    demand(within(message, 1, 1024) && within(title, 0, 250), error('message or title is blank or too long'));
    demand(within(url, 0, 512) && within(url_title, 0, 100), error('url is too long'));
    demand(/^(-[12]|[012])$/.test(priority), error('priority is invalid'));
    demand(priority !== '2' || (retry >= 30 && expire <= 10_800), error('retry and expire are required'));
    accept({ ...fields, text: `${title}\n${message}` });
    if (priority !== '2') return { json: { status: 1, request: 'q' } };
    receipts.push({ id: `R${receipts.length}`, user, ringing: true, acknowledged: 0, read: 0 });
    return { json: { status: 1, request: 'q', receipt: receipts.at(-1).id } };
  });
  return {
    ...service,
    destination: { type: 'pushover', url: service.url, token, user: 'g'.repeat(30) },
    throttled: { answer: error('over the monthly quota', 429), wait: '1s' },
    ringing: () => receipts.filter(({ ringing }) => ringing).length,
    acknowledge: (acknowledged_by = receipts.at(-1).user) =>
      Object.assign(receipts.at(-1), {
        acknowledged: 1,
        acknowledged_by,
        acknowledged_at: Math.floor(clock.now() / 1000),
        ringing: false,
      }),
  };
}
