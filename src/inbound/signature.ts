import { createHmac } from 'node:crypto';
import { Refusal } from '../contract/errors.ts';
import { type HttpRequest, header } from '../contract/http.ts';
import { sameSecret } from '../engine/ids.ts';

/** Refuses a request unless header `name` holds the hex HMAC-SHA256 of `prefix` and the body. */
export function checkSignature(request: HttpRequest, name: string, secret: string, prefix = ''): void {
  const given = header(request, name.toLowerCase());
  if (!given)
    throw new Refusal('unauthorized', `The ${name} header is missing; give the sender this integration's secret.`);
  const expected = createHmac('sha256', secret).update(prefix).update(request.bytes()).digest('hex');
  if (sameSecret(given.trim().toLowerCase(), expected)) return;
  throw new Refusal('unauthorized', `${name} does not match the body; the sender's secret is not this integration's.`);
}
