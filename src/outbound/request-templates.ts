import { z } from 'zod';
import { messageOf } from '../contract/errors.ts';
import { address, code, httpUrl, mapOf, secret } from '../contract/fields.ts';
import { parseJson } from '../contract/json.ts';
import { compiled } from '../engine/config/code.ts';
import { escapeJson, escapeMarkup, escapeUrl } from '../engine/escapes.ts';
import { cleanLine } from './card.ts';

const TAG = /\{[{%#]/;

/** No value can pick the host, since all of it is written before the first tag. */
function hasFixedHost(url: string): boolean {
  const [fixed = '', ...rest] = url.split(TAG);
  return httpUrl.safeParse(fixed).success && (rest.length === 0 || /^\w+:\/\/[^/\\?#]+[/?]/.test(fixed));
}

export const requestTemplates = {
  url: address(
    z
      .string()
      .max(4096)
      .refine(hasFixedHost, {
        error: ({ input }) =>
          TAG.test(String(input))
            ? 'a template cannot pick the host; write http:// or https://, the host and a / before any tag'
            : 'expected an http:// or https:// address',
      })
      .meta({ 'x-language': 'jinja' }),
  ),
  method: z.enum(['POST', 'PUT', 'PATCH', 'GET', 'DELETE']).optional(),
  headers: mapOf(z.string().regex(/^[\w!#$%&'*+.^`|~-]{1,100}$/, 'not a header name'), secret(code('jinja', 4096)), 50)
    .optional()
    .describe('Templates; each value counts as a secret'),
  content_type: z
    .string()
    .regex(/^[ -~]{3,200}$/, 'not a content type')
    .optional()
    .describe('application/json unless given'),
  body: code('jinja').optional().describe('A template; what it prints is escaped for the content type'),
};
type Templates = z.infer<z.ZodObject<typeof requestTemplates>>;

export interface Request {
  url: string;
  method: NonNullable<Templates['method']>;
  headers: Record<string, string>;
  body: string | undefined;
}

type Escape = (printed: string) => string;
/** A header is one line of ASCII. */
const inHeader: Escape = (printed) => cleanLine(printed).replace(/[^ -~]+/g, escapeUrl);

function escapeFor(contentType: string): Escape {
  if (/json/i.test(contentType)) return escapeJson;
  if (/x-www-form-urlencoded/i.test(contentType)) return escapeUrl;
  return /xml|html/i.test(contentType) ? escapeMarkup : (printed) => printed;
}

/** Throws, naming the template at fault, and never quoting what it made: that may hold a secret. */
export function renderRequest(templates: Templates, variables: Record<string, unknown>, now: number): Request {
  const render = (what: string, source: string, escaped?: Escape): string => {
    try {
      return TAG.test(source) ? compiled.jinja(source).render(variables, { now, escape: escaped }) : source;
    } catch (error) {
      throw new Error(`the ${what} template failed: ${messageOf(error)}`);
    }
  };
  const url = render('url', templates.url, escapeUrl).trim();
  if (TAG.test(templates.url) && /\/(\.|%2e){1,2}(\/|$)/i.test(url.replace(/[?#].*/s, ''))) {
    throw new Error('the url template gave a path with . or .. in it, which would lead somewhere else');
  }
  const headers: Record<string, string> = { 'content-type': templates.content_type ?? 'application/json' };
  for (const [name, source] of Object.entries(templates.headers ?? {})) {
    headers[name.toLowerCase()] = inHeader(render(`${name} header`, source));
  }
  const type = headers['content-type'] ?? '';
  const body = templates.body === undefined ? undefined : render('body', templates.body, escapeFor(type));
  if (body !== undefined && /[/+]json\b/i.test(type) && parseJson(body) === undefined) {
    throw new Error('the body template did not give JSON; put text in quotes, and pass other values through tojson');
  }
  return { url, method: templates.method ?? 'POST', headers, body };
}
