import { messageOf } from '../../contract/errors.ts';
import { isFields, parseJson } from '../../contract/json.ts';
import type { Wire } from '../../contract/oncall/wire.ts';
import type { Webhook } from '../../contract/webhooks.ts';
import { compiled } from '../config/code.ts';
import { escapeJson, escapeUrl } from '../escapes.ts';
import type { Call } from '../http-call.ts';
import { basicAuth } from '../http-call.ts';

/** Throws with the key's name, so that the timeline says which template to mend. */
export function rendered(webhook: Webhook, key: 'when' | 'url' | 'headers' | 'data', event: Wire, now: number): string {
  try {
    const escaping = { when: undefined, url: escapeUrl, headers: escapeJson, data: escapeJson }[key];
    return compiled.jinja(webhook[key] ?? '').render(event, { now, escape: escaping });
  } catch (error) {
    throw new Error(`its ${key} template failed: ${messageOf(error)}`);
  }
}

function headersOf(webhook: Webhook, event: Wire, now: number): Record<string, string> {
  const { username = '', password, authorization } = webhook;
  const own = parseJson(rendered(webhook, 'headers', event, now).trim() || '{}');
  if (!isFields(own)) throw new Error('its headers template did not print a JSON object');
  const basic = (username || password) && basicAuth(username, password ?? '');
  // A header is one line of Latin-1, whatever the alert says.
  const line = (value: unknown): string => String(value).replace(/[^ -~\u00a0-\u00ff]+/g, ' ');
  const headers = Object.fromEntries(Object.entries(own).map(([name, value]) => [name.toLowerCase(), line(value)]));
  const credentials = authorization ?? basic;
  return credentials ? { ...headers, authorization: credentials } : headers;
}

/** Throws when a template fails. The schema keeps templates out of the host, so no alert can choose it. */
export function requestOf(webhook: Webhook, event: Wire, now: number): Call & { headers: Record<string, string> } {
  const { method = 'POST', data, forward_all = data === undefined } = webhook;
  const url = rendered(webhook, 'url', event, now).trim();
  if (!URL.canParse(url) || /^[^?#]*\/(\.|%2e){1,2}([/?#]|$)/i.test(url)) {
    throw new Error('its url template printed no address, or one that leaves its path');
  }
  const headers = headersOf(webhook, event, now);
  if (!['POST', 'PUT', 'PATCH'].includes(method)) return { url, method, headers };
  const body = forward_all ? JSON.stringify(event) : rendered(webhook, 'data', event, now);
  const type = forward_all || parseJson(body) instanceof Object ? 'application/json' : 'text/plain; charset=utf-8';
  return { url, method, body, headers: { 'content-type': type, ...headers } };
}
