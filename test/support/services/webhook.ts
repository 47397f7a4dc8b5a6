import { createHmac } from 'node:crypto';
import { demand, serviceStandIn } from './service.ts';

/** A Standard Webhooks receiver. */
export async function startWebhook(clock = Date) {
  const key = Buffer.from('twenty-four bytes of key');
  const service = await serviceStandIn((request, accept) => {
    const { 'webhook-id': id, 'webhook-timestamp': time, 'webhook-signature': signature } = request.headers;
    const expected = createHmac('sha256', key).update(`${id}.${time}.${request.body}`).digest('base64');
    demand(signature === `v1,${expected}` && !id.includes('.'), { status: 401, text: 'bad signature' });
    demand(Math.abs(clock.now() / 1000 - time) <= 300, { status: 401, text: 'too old' });
    accept({
      request,
      get text() {
        const { group, title, text } = request.json.data;
        return group ? `${group.title}\n${group.message}` : `${title}\n${text}`;
      },
    });
    return { status: 204 };
  });
  return {
    ...service,
    destination: { type: 'webhook', url: service.url, secret: `whsec_${key.toString('base64')}` },
    throttled: {
      answer: { status: 429, headers: { 'retry-after': new Date(clock.now() + 45_000).toUTCString() } },
      wait: '45s',
    },
  };
}
