import { setTimeout as sleep } from 'node:timers/promises';
import got, { type Response } from 'got';
import type { z } from 'zod';
import { formatDuration, MINUTE, SECOND } from '../contract/duration.ts';
import { formatProblem, messageOf, Refusal } from '../contract/errors.ts';
import { parseWithProblems } from '../contract/problems.ts';
import { plainLine, shorten } from '../contract/text.ts';
import type { Progress } from './report.ts';

export type Query = Record<string, string | number | boolean | string[]>;

export interface Access {
  url: string;
  token: string;
  wait?: (ms: number) => Promise<unknown>;
}

const ANSWER_TIME = MINUTE;
const LONGEST_WAIT = 5 * MINUTE;
const LARGEST_ANSWER = 64 * 2 ** 20;
const MOST_THROTTLES = 20;
const MOST_FAILURES = 4;

/** An answer that asking again would not change. */
export class Declined extends Refusal {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(status === 401 || status === 403 ? 'unauthorized' : 'failed', message);
  }
}

/** Gives `fallback` for one of these statuses, such as a plan without the feature. */
export function unless<Value>(statuses: number[], fallback: (status: number) => Value): (error: unknown) => Value {
  return (error) => {
    if (error instanceof Declined && statuses.includes(error.status)) return fallback(error.status);
    throw error;
  };
}

function askedWait({ headers }: Response<string>): number | undefined {
  const asked = String(headers['retry-after'] ?? headers['ratelimit-reset']);
  const wait = /^[\d.]+$/.test(asked) ? Number(asked) * SECOND : Date.parse(asked) - Date.now();
  return wait >= 0 ? wait : undefined;
}

/** Another product's API. It can only read, one request at a time, and its token goes to no other address. */
export class Source {
  private readonly base: string;

  constructor(
    readonly name: string,
    private readonly access: Access,
    private readonly headers: Record<string, string>,
    readonly progress: Progress,
  ) {
    if (!/^https?:\/\//i.test(access.url) || !URL.canParse(access.url)) {
      throw new Refusal('invalid', `--url must be ${name}'s address, beginning with https:// or http://.`);
    }
    if (!/^[ -~]+$/.test(access.token)) throw new Refusal('invalid', 'The token must be one line of plain text.');
    this.base = access.url.replace(/\/+$/, '');
  }

  async get<Value>(path: string, schema: z.ZodType<Value>, query: Query = {}): Promise<Value> {
    const body = await this.read(path, query);
    let json: unknown;
    try {
      json = JSON.parse(body);
    } catch {
      throw new Refusal('failed', `The answer for ${path} is not JSON; check that --url is ${this.name}'s API.`);
    }
    const { value, problems } = parseWithProblems(schema, json);
    if (!problems) return value;
    const wrong = problems.slice(0, 3).map(formatProblem).join('; ');
    throw new Refusal('failed', `The answer for ${path} is not as ${this.name} documents it (${wrong}).`);
  }

  private async read(path: string, query: Query): Promise<string> {
    const pairs = Object.entries(query).flatMap(([key, value]) =>
      [value].flat().map((each): [string, string] => [key, String(each)]),
    );
    let [throttles, failures] = [0, 0];
    for (;;) {
      const answer = await this.send(path, new URLSearchParams(pairs)).catch(messageOf);
      const status = typeof answer === 'string' ? 0 : answer.statusCode;
      if (typeof answer !== 'string' && status >= 200 && status < 300) return answer.body;
      const said = typeof answer === 'string' ? answer : `${status} ${answer.body}`;
      const why = shorten(plainLine(said.replaceAll(this.access.token, '(token)')), 200);
      if (status > 0 && status < 500 && status !== 408 && status !== 429) {
        const fix = status === 401 || status === 403 ? 'check the token' : 'check --url';
        throw new Declined(status, `${this.name} refused ${path} (${why}); ${fix}. Nothing was changed.`);
      }
      const tries = status === 429 ? ++throttles : ++failures;
      if (throttles > MOST_THROTTLES || failures > MOST_FAILURES) {
        throw new Refusal('failed', `Cannot read ${path} from ${this.name} (${why}). Nothing was changed; try again.`);
      }
      const asked = typeof answer === 'string' ? undefined : askedWait(answer);
      const wait = Math.min(LONGEST_WAIT, asked ?? Math.min(MINUTE, 2 ** (tries - 1) * SECOND));
      this.progress(`waiting ${formatDuration(wait)} for ${this.name}`);
      await (this.access.wait ?? sleep)(wait);
    }
  }

  private send(path: string, searchParams: URLSearchParams): Promise<Response<string>> {
    const stop = new AbortController();
    return got
      .get(this.base + path, {
        searchParams,
        headers: { 'user-agent': 'tocsin', ...this.headers },
        retry: { limit: 0 },
        timeout: { request: ANSWER_TIME },
        throwHttpErrors: false,
        followRedirect: false,
        decompress: false,
        signal: stop.signal,
      })
      .on('downloadProgress', ({ transferred }) => transferred > LARGEST_ANSWER && stop.abort());
  }
}
