// A hosted service that workflows call or hear from, and the connection through which they do.

import { createHmac } from 'node:crypto';
import { SECOND } from '../../../contract/duration.ts';
import { messageOf, Refusal } from '../../../contract/errors.ts';
import type { HttpRequest } from '../../../contract/http.ts';
import { header } from '../../../contract/http.ts';
import { type Fields, isFields } from '../../../contract/json.ts';
import { didYouMean } from '../../../contract/suggest.ts';
import { plainLine, shorten } from '../../../contract/text.ts';
import type { Connection, ServiceName } from '../../../contract/workflows/index.ts';
import type { Config } from '../../config/config.ts';
import { askedWait, type Call, httpCall } from '../../http-call.ts';
import { sameSecret } from '../../ids.ts';
import type { View } from '../../kernel.ts';
import type { SecretReader } from '../../secrets/reader.ts';
import { dig, type News, type Outcome, type Reaching } from '../kinds.ts';

/** A Slack destination with a bot serves as a connection too, and holds its token itself. */
export type Link = Connection & { botToken?: string };

export type Api = (path: string, call?: Omit<Call, 'url'>) => Promise<Fields>;

export interface Delivered extends Pick<News, 'type' | 'data' | 'title'> {
  /** The same when the service sends it again. */
  id: unknown;
}

export interface Service {
  type: ServiceName;
  /** Its public API, where it has only one. */
  url?: string;
  headers(token: string, link: Link): Record<string, string | undefined>;
  /** A call that changes nothing, and fails on a bad token. */
  check(api: Api): Promise<unknown>;
  webhooks?: {
    isSigned(request: HttpRequest, secret: string, now: number): boolean;
    /** Nothing, for a message that no trigger could want. */
    read(
      body: Fields,
      request: HttpRequest,
      api: Api | undefined,
    ): Promise<Delivered | undefined> | Delivered | undefined;
  };
}

export class ServiceError extends Error {
  constructor(
    message: string,
    /** 0 when there was no answer. */
    readonly status: number,
    readonly retryAfter = 0,
  ) {
    super(message);
  }

  get passing(): boolean {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

export function linksIn(config: Config): Link[] {
  const bots = config.list('destinations').flatMap((destination): Link[] => {
    const { name, type, url, bot_token } = destination as {
      name: string;
      type: string;
      url?: string;
      bot_token?: string;
    };
    return type === 'slack' && bot_token ? [{ name, type, url, botToken: bot_token }] : [];
  });
  return [...config.list('connections'), ...bots];
}

/** The one that a node names, else the first of its type. */
export function linkFor(config: Config, type: ServiceName, name?: string): Link {
  const links = config.derive(linksIn).filter((link) => link.type === type);
  const link = name === undefined ? links[0] : links.find((each) => each.name === name);
  if (link) return link;
  const hint =
    name === undefined
      ? ''
      : ` "${name}"${didYouMean(
          name,
          links.map((each) => each.name),
        )}`;
  throw new Refusal('not_found', `there is no ${type} connection${hint}; add one under \`connections\` in the config`);
}

export function apiOf(service: Service, link: Link, secrets: SecretReader, signal?: AbortSignal): Api {
  return async (path, call = {}) => {
    const base = link.url ?? service.url;
    const token = link.token ? await secrets.read(link.token) : link.botToken && secrets.hide(link.botToken);
    if (!base || !token) throw new Error(`the connection ${link.name} needs a \`${base ? 'token' : 'url'}\``);
    const headers = { ...service.headers(token, link), ...call.headers };
    const url = base.replace(/\/+$/, '') + path;
    const answer = await httpCall({ method: 'GET', limit: 4 * 2 ** 20, signal, ...call, headers, url }).catch(
      (error) => {
        throw new ServiceError(`${link.name}: ${messageOf(error)}`, 0);
      },
    );
    const text = answer.bytes.toString();
    if (answer.status >= 300) {
      const message = `${link.name} answered ${answer.status}: ${shorten(plainLine(secrets.mask(text)), 300)}`;
      throw new ServiceError(message, answer.status, askedWait(answer, Date.parse(header(answer, 'date') ?? '')) ?? 0);
    }
    try {
      const body = JSON.parse(text || '{}');
      return isFields(body) ? body : { list: body };
    } catch {
      throw new Error(`${link.name} answered with something that is not its API; check the connection's url`);
    }
  };
}

const MOST_FAILURES = 5;

/** Makes a node's `reach`. A failure that may pass is tried again, ever later. */
export function calling<Settings, Memo extends { failures?: number }>(
  service: Service,
  work: (api: Api, reaching: Reaching<Settings, Memo>, link: Link) => Promise<Outcome<Memo>>,
): (reaching: Reaching<Settings, Memo>) => Promise<Outcome<Memo>> {
  return async (reaching) => {
    const { view, secrets, signal, memo } = reaching;
    const link = linkFor(view.config, service.type, reaching.connection);
    try {
      return await work(apiOf(service, link, secrets, signal), reaching, link);
    } catch (error) {
      const failures = (memo?.failures ?? 0) + 1;
      if (!(error instanceof ServiceError && error.passing) || failures >= MOST_FAILURES) throw error;
      const reach = later(view, Math.min(600 * SECOND, Math.max(error.retryAfter, 2 ** failures * SECOND)));
      return { reach, memo: { ...memo, failures } as Memo, note: `${error.message}; trying again` };
    }
  };
}

export function later({ engine }: View, pause: number): number {
  return engine.store.clock.now() + pause;
}

/** The maps in the list at this path. */
export function listAt(value: unknown, path: string): Fields[] {
  const list = dig(value, path);
  return Array.isArray(list) ? list.filter(isFields) : [];
}

/** Whether `given` is the hex HMAC-SHA256 of `before` and then the body. */
export function signs(given: string | undefined, secret: string, request: HttpRequest, before = ''): boolean {
  return sameSecret(
    given?.toLowerCase(),
    createHmac('sha256', secret).update(before).update(request.bytes()).digest('hex'),
  );
}
