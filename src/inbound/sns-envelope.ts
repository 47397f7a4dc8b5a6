// Amazon SNS's envelope. Its two addresses are the only ones from any payload that tocsin fetches.
import { type KeyObject, verify, X509Certificate } from 'node:crypto';
import { SECOND } from '../contract/duration.ts';
import { messageOf, Refusal } from '../contract/errors.ts';
import type { Answer, Call } from '../engine/http-call.ts';
import { type Fields, textOf } from './payload.ts';

export type Fetch = (call: Call) => Promise<Answer>;

/** A region is spelt out, since looser patterns let in hosts that anyone can own, such as an S3 bucket named sns. */
const SNS_HOST = /^sns\.[a-z]{2}(-gov)?-[a-z]+-\d\.amazonaws\.com(\.cn)?$/;
const MOST_KEYS = 50;
const SIGNED = {
  notification: ['Message', 'MessageId', 'Subject', 'Timestamp', 'TopicArn', 'Type'],
  confirmation: ['Message', 'MessageId', 'SubscribeURL', 'Timestamp', 'Token', 'TopicArn', 'Type'],
};

function snsAddress(envelope: Fields, field: string): URL {
  const text = textOf(envelope[field]) ?? '';
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === 'https:' && SNS_HOST.test(url.host) && !url.username && !url.password) return url;
  throw new Refusal('invalid', `${field} is not an https address at sns.REGION.amazonaws.com, so it was not fetched.`);
}

/** Talks to SNS itself, through `fetch`. */
export class Sns {
  private readonly keys = new Map<string, Promise<KeyObject>>();

  constructor(private readonly fetch: Fetch) {}

  async confirm(envelope: Fields): Promise<void> {
    const url = snsAddress(envelope, 'SubscribeURL');
    if (url.searchParams.get('Action') !== 'ConfirmSubscription') {
      throw new Refusal('invalid', 'SubscribeURL does not confirm a subscription, so it was not fetched.');
    }
    await this.get(url, 'confirm the subscription');
  }

  async checkSignature(envelope: Fields): Promise<void> {
    const url = snsAddress(envelope, 'SigningCertURL');
    if (!url.pathname.endsWith('.pem') || url.search) {
      throw new Refusal('invalid', 'SigningCertURL does not name a certificate, so it was not fetched.');
    }
    const signed = SIGNED[envelope.Type === 'Notification' ? 'notification' : 'confirmation']
      .flatMap((name) => (typeof envelope[name] === 'string' ? `${name}\n${envelope[name]}\n` : []))
      .join('');
    const hash = textOf(envelope.SignatureVersion) === '2' ? 'sha256' : 'sha1';
    const signature = Buffer.from(textOf(envelope.Signature) ?? '', 'base64');
    if (verify(hash, Buffer.from(signed), await this.keyAt(url), signature)) return;
    throw new Refusal('unauthorized', "The message's Signature is not SNS's; something changed it on the way.");
  }

  private keyAt(url: URL): Promise<KeyObject> {
    let key = this.keys.get(url.href);
    if (key) return key;
    if (this.keys.size >= MOST_KEYS) this.keys.clear();
    key = this.get(url, 'fetch the signing certificate').then((pem) => {
      try {
        return new X509Certificate(pem).publicKey;
      } catch {
        throw new Refusal('invalid', 'SigningCertURL holds no certificate.');
      }
    });
    this.keys.set(url.href, key);
    key.catch(() => this.keys.delete(url.href));
    return key;
  }

  /** A failure is a 500: SNS then sends the message again, and the cause shows on the integration. */
  private async get(url: URL, purpose: string): Promise<Buffer> {
    const failed = (cause: string): never => {
      throw new Refusal('failed', `Could not ${purpose} at ${url.host} (${cause}); let tocsin reach it.`);
    };
    const { status, bytes } = await this.fetch({
      url: url.href,
      method: 'GET',
      timeout: 10 * SECOND,
      limit: 65_536,
    }).catch((error) => failed(messageOf(error)));
    return status === 200 ? bytes : failed(`HTTP ${status}`);
  }
}
