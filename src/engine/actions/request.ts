import { SECOND } from '../../contract/duration.ts';
import { messageOf } from '../../contract/errors.ts';
import { decodeText } from '../../contract/text.ts';
import type { LiquidOptions } from '../../languages/liquid/index.ts';
import { escapeUrl } from '../escapes.ts';
import { type Call, httpCall } from '../http-call.ts';
import type { Exit } from '../process-run.ts';
import { inJson, inUrl, inXml } from '../workflows/escapes.ts';
import type { Definition } from './definitions.ts';
import type { Transcript } from './transcript.ts';
import type { Variables } from './variables.ts';

type Request = NonNullable<Definition['http']>;

const MOST_READ = 64 * 1024;

const inHeader = (text: string): string =>
  text
    .toWellFormed()
    .replace(/[\r\n\t]+/g, ' ')
    .replace(/[^ -~]+/gu, encodeURIComponent)
    .trim();

/** The host is whatever it would be with no event at all, so no filter or tag lets outside text move it. */
function urlOf(definition: Definition, http: Request, variables: Variables): string {
  const settings = new Set(Object.values(variables.all.env as object));
  const safe = (printed: string, before: string): string =>
    settings.has(printed) && !/[?#]/.test(before) ? printed : inUrl(printed, before);
  const fixed = variables.trusted(definition).render('http.url', http.url, safe).trim();
  const text = variables.render('http.url', http.url, safe).trim();
  if (![fixed, text].every((each) => /^https?:\/\//i.test(each) && URL.canParse(each))) {
    const [unset] = Object.entries(variables.all.env as object).filter(
      ([name, value]) => value === undefined && http.url.includes(name),
    );
    if (unset) throw new Error(`http.url gives no address, since env.${unset[0]} is not set`);
    throw new Error('http.url gives no http:// or https:// address from the file, env and list parameters alone');
  }
  const url = new URL(text);
  if (url.origin !== new URL(fixed).origin)
    throw new Error('http.url: text from an event or a form never picks the host');
  const pairs = Object.entries(http.params).map(([name, source]) =>
    [name, variables.render(`http.params.${name}`, source)].map(escapeUrl).join('='),
  );
  if (pairs.length > 0) url.search = [url.search.slice(1), ...pairs].filter(Boolean).join('&');
  return url.href;
}

function escapeFor(type: string): LiquidOptions['escape'] {
  if (/json/i.test(type)) return inJson;
  if (/xml|html/i.test(type)) return inXml;
  return /urlencoded/i.test(type) ? escapeUrl : undefined;
}

function callOf(definition: Definition, http: Request, variables: Variables): Call {
  const headers: Record<string, string> = {};
  for (const [name, source] of Object.entries(http.headers)) {
    headers[name.toLowerCase()] = inHeader(variables.render(`http.headers.${name}`, source));
  }
  const call = { url: urlOf(definition, http, variables), method: http.method, headers };
  if (!http.body) {
    const parameters = variables.parameters(definition);
    return Object.keys(parameters).length > 0 ? { ...call, json: parameters } : call;
  }
  // Many files send JSON without saying so, or under another type.
  const looksLikeJson = /^\s*(\[|\{\s*("|\}|\{%))/.test(http.body.replace(/^(\s*\{%.*?%\})+/s, ''));
  if (looksLikeJson) headers['content-type'] ??= 'application/json';
  const safe = looksLikeJson ? inJson : escapeFor(headers['content-type'] ?? '');
  return { ...call, body: variables.render('http.body', http.body, safe) };
}

export async function sendRequest(
  definition: Definition,
  http: Request,
  { variables, transcript, signal }: { variables: Variables; transcript: Transcript; signal: AbortSignal },
): Promise<Exit> {
  const call = callOf(definition, http, variables);
  const start = performance.now();
  try {
    const answer = await httpCall({ ...call, signal, timeout: definition.outline.timeout * SECOND, limit: MOST_READ });
    const { status, headers, bytes, cut } = answer;
    const { 'set-cookie': _, ...shown } = headers;
    const duration_ms = Math.round(performance.now() - start);
    const body = transcript.mask?.(decodeText(bytes)) ?? decodeText(bytes);
    transcript.write(
      'stdout',
      `${JSON.stringify({ status_code: status, headers: shown, body, duration_ms }, null, 2)}\n`,
    );
    if (cut) transcript.remark('the answer was cut at 64 KiB');
    return { code: status, error: status >= 200 && status < 300 ? null : `HTTP ${status}` };
  } catch (error) {
    return { code: 1, error: messageOf(error) };
  }
}
