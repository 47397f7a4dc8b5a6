import { createHmac } from 'node:crypto';
import { Refusal } from '../../contract/errors.ts';
import { type Endpoint, type HttpReply, type HttpRequest, header } from '../../contract/http.ts';
import { escapeMarkup } from '../../engine/escapes.ts';
import { sameSecret } from '../../engine/ids.ts';
import type { Engine, View } from '../../engine/kernel.ts';
import { publicUrl } from '../../engine/links.ts';
import { awaited } from '../../engine/replies/poll.ts';
import { readActLink } from '../act-link.ts';
import { act, refused, verbIn } from '../acting.ts';
import { fit } from '../fit.ts';
import type { Settings } from './api.ts';
import { hearReply } from './replies.ts';
import { askForKey, KEYS, say, twiml } from './speech.ts';

const BODY_LIMIT = 64 * 1024;

export function twilioSignature(token: string, url: string, form: URLSearchParams): string {
  const sorted = new URLSearchParams(form);
  sorted.sort();
  return createHmac('sha1', token)
    .update(url + [...sorted].flat().join(''))
    .digest('base64');
}

/** Twilio signs the address with its port for some requests, and without it for others. */
function spellings(address: string): string[] {
  const { protocol, hostname, port } = new URL(address);
  const rest = address.replace(/^\w+:\/\/[^/]+/, '');
  const ports = ['', `:${port || (protocol === 'https:' ? 443 : 80)}`];
  return ports.map((each) => `${protocol}//${hostname}${each}${rest}`);
}

function signedByTwilio(request: HttpRequest, view: View): { form: URLSearchParams; settings: Settings } {
  const destination = view.config.get('destinations', request.params.destination ?? '');
  const settings = destination?.type === 'twilio' ? (destination as unknown as Settings) : undefined;
  const form = new URLSearchParams(request.bytes().toString());
  const given = header(request, 'x-twilio-signature') ?? '';
  const signs = (url: string): boolean => sameSecret(given, twilioSignature(settings?.auth_token ?? '', url, form));
  if (settings && spellings(publicUrl(view) + request.url).some(signs)) return { form, settings };
  throw new Refusal(
    'forbidden',
    'This is not signed by Twilio for that destination; check `public_url` and `auth_token`.',
  );
}

const xml = (text: string): HttpReply => ({ text, headers: { 'content-type': 'text/xml; charset=utf-8' } });

export const keyPress: Endpoint<{ engine: Engine }> = {
  methods: ['POST'],
  path: '/twilio/:destination/key/:token',
  access: 'own',
  bodyLimit: BODY_LIMIT,
  async handle(request, { engine }) {
    const view = await engine.view();
    const { form } = signedByTwilio(request, view);
    const verb = verbIn(KEYS[form.get('Digits') ?? '']);
    if (!verb) return xml(askForKey('That is not one of the choices.', publicUrl(view) + request.url));
    const { text } = await Promise.resolve(request.params.token ?? '')
      .then((token) => readActLink(view, token))
      .then(({ caller, numbers }) => act(engine, caller, { verb, numbers }))
      .catch(refused);
    return xml(twiml(say(`${fit(text, 200).replaceAll('#', 'Number ')} Goodbye.`)));
  },
};

export const textReply: Endpoint<{ engine: Engine }> = {
  methods: ['POST'],
  path: '/twilio/:destination/sms',
  access: 'own',
  bodyLimit: BODY_LIMIT,
  async handle(request, { engine }) {
    const view = await engine.view();
    const { form, settings } = signedByTwilio(request, view);
    // Polling finds the same text, and nobody should be answered twice.
    if (settings.replies !== 'webhook') return xml(twiml());
    const reply = { from: form.get('From') ?? '', body: form.get('Body') ?? '', at: view.now };
    const answer = await hearReply(engine, reply, await awaited(view, request.params.destination ?? ''));
    return xml(twiml(answer ? `<Message>${escapeMarkup(answer)}</Message>` : ''));
  },
};
