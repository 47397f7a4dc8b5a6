import { z } from 'zod';
import { HOUR, SECOND } from '../../../contract/duration.ts';
import { messageOf } from '../../../contract/errors.ts';
import type { Fields } from '../../../contract/json.ts';
import { secretRef } from '../../../contract/secrets.ts';
import { decodeText } from '../../../contract/text.ts';
import { type Answer, httpCall } from '../../http-call.ts';
import { publicUrl } from '../../links.ts';
import { inJson, inUrl, inXml } from '../escapes.ts';
import { isTemplate, namedTexts, text, whole, word } from '../fields.ts';
import { defineNode, emit, type Outcome, type Reaching } from '../kinds.ts';

/** Tells tocsin's own webhook triggers which run is calling, for the loop guard. */
export const CAUSE_HEADER = 'x-tocsin-cause';
/** Leaves room in a payload for JSON's escapes. */
const MOST_BYTES = 400 * 1024;
const WITH_BODY = ['POST', 'PUT', 'PATCH'];
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

const keyed = z
  .array(z.object({ key: word, value: text }))
  .max(100)
  .default([]);

const fields = z.object({
  method: z.preprocess(
    (given) => (typeof given === 'string' ? given.toUpperCase() : given),
    z.enum(['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD']).default('POST'),
  ),
  url: z.string().max(16_384).refine(URL.canParse, 'is not an address').describe('Its host is written out'),
  queryParams: keyed,
  headers: namedTexts.default([]),
  contentType: z.string().optional().describe('Chooses among json, formData, xml and text'),
  json: z.unknown().optional().describe('A lone expression keeps its type'),
  formData: keyed,
  text: text.optional(),
  xml: z.string().optional(),
  successCodes: text
    .refine((codes) => /^\s*[1-5][\dx]{2}(\s*,\s*[1-5][\dx]{2})*\s*$/i.test(codes), 'expected codes such as 2xx,304')
    .default('2xx'),
  timeoutSeconds: whole(1, 300).default(30),
  retry: z
    .object({
      enabled: z.boolean().default(true),
      strategy: z.enum(['fixed', 'exponential']).default('fixed'),
      maxAttempts: whole(1, 30).default(5),
      intervalSeconds: whole(1, 300).default(15),
    })
    .optional()
    .describe('maxAttempts counts the first'),
  retries: whole(0, 29).optional().describe('The older form of retry'),
  timeoutStrategy: z.string().optional().describe('Ignored'),
  authorization: z
    .discriminatedUnion('type', [
      z.object({ type: z.literal('none') }),
      z.object({ type: z.literal('bearer'), credential: secretRef }),
      z.object({ type: z.literal('basic_auth'), username: text, password: secretRef }),
      z.object({ type: z.literal('custom_header'), headerName: z.string().regex(HEADER_NAME), value: secretRef }),
    ])
    .optional(),
});
type Settings = z.infer<typeof fields>;

interface Memo {
  tries: number;
  body?: string;
  contentType?: string;
}

/** A line break would end the header, and Node takes only Latin-1 there. */
const headerValue = (value: string): string => Buffer.from(value.replace(/\p{Cc}+/gu, ' ')).toString('latin1');

async function credentials({ settings: { authorization: auth }, secrets }: Reaching<Settings>): Promise<Fields> {
  if (auth?.type === 'bearer') return { authorization: `Bearer ${await secrets.read(auth.credential)}` };
  if (auth?.type === 'custom_header') return { [auth.headerName.toLowerCase()]: await secrets.read(auth.value) };
  if (auth?.type !== 'basic_auth') return {};
  const pair = Buffer.from(`${auth.username}:${await secrets.read(auth.password)}`).toString('base64');
  return { authorization: `Basic ${secrets.hide(pair)}` };
}

/** `content-type` as `Content-Type`, and each value a list, as canvases read them. */
export function headerLists(headers: Answer['headers']): Record<string, string[]> {
  return Object.fromEntries(
    Object.entries(headers).map(([name, value = []]) => [
      name.replace(/(^|-)[a-z]/g, (start) => start.toUpperCase()),
      [value].flat(),
    ]),
  );
}

function answerData({ status, headers, bytes, cut }: Answer): Fields {
  const body = decodeText(bytes);
  const data = { status, headers: headerLists(headers) };
  if (cut) return { ...data, body: body.slice(0, MOST_BYTES / 8), error: 'the answer is over 400 KiB, and was cut' };
  try {
    return { ...data, body: JSON.parse(body) };
  } catch {
    return { ...data, body: JSON.stringify(body).length > MOST_BYTES ? body.slice(0, MOST_BYTES / 8) : body };
  }
}

async function send(reaching: Reaching<Settings, Memo>): Promise<Outcome<Memo>> {
  const { settings, memo = { tries: 0 }, view, signal } = reaching;
  const url = new URL(settings.url);
  const query = settings.queryParams.map(({ key, value }) => `${inUrl(key, '?')}=${inUrl(value, '?')}`);
  if (query.length > 0) url.search = [url.search.slice(1), ...query].filter(Boolean).join('&');
  const own = [publicUrl(view), view.engine.parts.url].some((base) => url.href.startsWith(`${base}/`));
  const authorization = await credentials(reaching);
  const headers = {
    'content-type': memo.contentType,
    'idempotency-key': reaching.key,
    [CAUSE_HEADER]: own ? inUrl(reaching.actor, '?') : undefined,
    ...Object.fromEntries(settings.headers.map(({ name, value }) => [name.toLowerCase(), headerValue(value)])),
    ...authorization,
  };
  const { method, timeoutSeconds } = settings;
  // A redirect could carry a secret header to another host.
  const followRedirects = method === 'GET' && Object.keys(authorization).length + settings.headers.length === 0;
  const call = { url: url.href, method, headers, body: memo.body, signal, followRedirects, limit: MOST_BYTES };
  const data = await httpCall({ ...call, timeout: timeoutSeconds * SECOND }).then(
    answerData,
    (error): Fields => ({ error: messageOf(error) }),
  );
  const said = String(data.status ?? data.error);
  const codes = settings.successCodes.replace(/\s/g, '').replace(/x/gi, '\\d').replaceAll(',', '|');
  if (new RegExp(`^(${codes})$`).test(said)) return emit('success', 'http.request.finished', data, said);

  const { retry, retries = 0 } = settings;
  const [tries, most] = [memo.tries + 1, retry?.enabled ? retry.maxAttempts : retries + 1];
  if (tries >= most) {
    return emit('failure', 'http.request.failed', data, tries > 1 ? `${said}, after ${tries} tries` : said);
  }
  const pause = (retry?.intervalSeconds ?? 1) * SECOND * (retry?.strategy === 'exponential' ? 2 ** memo.tries : 1);
  const reach = view.engine.store.clock.now() + Math.min(pause, HOUR);
  return { reach, memo: { ...memo, tries }, note: `try ${tries} of ${most}: ${said}` };
}

export const http = defineNode({
  name: 'http',
  about: 'Sends an HTTP request',
  fields,
  filling: { url: inUrl, json: 'late', text: 'late', xml: inXml, authorization: 'fixed' },
  channels: ['success', 'failure'],
  oldChannels: { default: 'success' },
  example: {
    type: 'http.request.finished',
    data: { status: 200, headers: { 'Content-Type': ['application/json'] }, body: { healthy: true } },
  },
  check({ url, headers }) {
    if (typeof url === 'string' && !/^https?:\/\/[^/\\?#{]+([/?#]|$)/i.test(url)) {
      return ['url', 'write out http:// or https:// and the host; an expression may fill in the path and query only'];
    }
    const bad = Array.isArray(headers) && headers.find((each) => each?.name && !HEADER_NAME.test(each.name));
    return bad ? ['headers', `"${bad.name}" is not a header's name, and a name takes no expression`] : undefined;
  },
  ignores(written) {
    const method = String(written.method ?? 'POST').toUpperCase();
    if (WITH_BODY.includes(method) || isTemplate(method)) return [];
    // An editor leaves an empty body behind.
    const bodies = ['json', 'formData', 'xml', 'text'].filter((key) => Object.keys(written[key] ?? '').length > 0);
    return bodies.map((key) => [key, `a ${method} is sent with no body`]);
  },
  start({ settings, change, render, typed }): Outcome<Memo> {
    const { method, json, formData, xml, contentType = '' } = settings;
    const asText = (source: string): string =>
      render(source, /^\s*(\{\s*"|\[\s*["{])/.test(source) ? inJson : undefined);
    const bodies: [type: string, body: (() => string) | false][] = [
      [
        'application/json',
        json !== undefined && (() => (typeof json === 'string' ? render(json, inJson) : JSON.stringify(typed(json)))),
      ],
      [
        'application/x-www-form-urlencoded',
        formData.length > 0 &&
          (() => String(new URLSearchParams(formData.map(({ key, value }) => [key, value] as [string, string])))),
      ],
      ['application/xml', xml !== undefined && (() => xml)],
      ['text/plain', settings.text !== undefined && (() => asText(settings.text ?? ''))],
    ];
    const given = WITH_BODY.includes(method) ? bodies.filter(([, body]) => body) : [];
    const [type, body] = given.find(([each]) => contentType.startsWith(each)) ?? given[0] ?? [];
    return { reach: change.now, memo: { tries: 0, ...(body && { body: body(), contentType: contentType || type }) } };
  },
  reach: send,
});
