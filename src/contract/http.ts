import type { Refusal } from './errors.ts';
import type { Role } from './words.ts';

// A route outside the native API, free of any web framework: a sender's address, a signed link, another product's API.

export interface HttpRequest {
  method: string;
  /** The path and query, as they came. */
  url: string;
  params: Record<string, string | undefined>;
  query: Record<string, string | string[] | undefined>;
  headers: Record<string, string | string[] | undefined>;
  /** The body, unzipped. */
  bytes(): Buffer;
  /** The body as JSON or a form, whatever its content type claims. Undefined when empty. */
  body(): Promise<unknown>;
}

export interface HttpReply {
  /** 200 unless given. */
  status?: number;
  headers?: Record<string, string>;
  json?: unknown;
  /** Plain text, unless `headers` gives a content type. */
  text?: string;
}

export interface Endpoint<Context> {
  methods: ('GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE')[];
  /** With `:name` for each parameter. A slash at the end is optional. */
  path: string;
  /** The lowest role that a token must have; or `own` when the handler checks a key or a signed link itself. */
  access: Role | 'own';
  /** In bytes; `BODY_LIMIT` unless given. */
  bodyLimit?: number;
  handle(request: HttpRequest, context: Context): Promise<HttpReply>;
  /** Words a refusal as this route's clients expect it; `{error: {code, message}}` unless given. */
  refuse?(refusal: Refusal): HttpReply;
}

export const BODY_LIMIT = 8 * 1024 * 1024;
export const DEPTH_LIMIT = 64;
/** In one body. A value of a few bytes takes up to a hundred once parsed, so bytes alone do not bound memory. */
export const MOST_VALUES = 500_000;

export function header(request: Pick<HttpRequest, 'headers'>, name: string): string | undefined {
  const value = request.headers[name];
  return Array.isArray(value) ? value[0] : value;
}

/** The secret in `Authorization`: bare, after a scheme such as Bearer, or as Basic's password. */
export function credential(request: Pick<HttpRequest, 'headers'>): string | undefined {
  const [first, second] = header(request, 'authorization')?.trim().split(/\s+/) ?? [];
  if (first?.toLowerCase() !== 'basic') return second ?? first;
  const pair = Buffer.from(second ?? '', 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1) || pair.replace(/:$/, '');
}
