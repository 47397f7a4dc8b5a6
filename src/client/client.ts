import { existsSync } from 'node:fs';
import { Agent } from 'node:http';
import got, { type OptionsInit, type Response } from 'got';
import { messageOf, type Problem, Refusal, type RefusalCode, refusals } from '../contract/errors.ts';
import type { Input, OperationName, Output } from '../contract/operations.ts';
import { operationPath, USER_HEADER } from '../contract/paths.ts';
import { socketPath } from '../contract/socket.ts';

/** The daemon of a home on this machine, or one or more daemons that share a store. */
export type Target = { home: string; user?: string } | { urls: string[]; token?: string };

const CONNECT_MS = 5000;
const ANSWER_MS = 120_000;
/** Of several daemons, one is asked whether it is ready before it is trusted with a request, and trusted for a while. */
const PROBE = { patience: 2000, goodFor: 2000 };
/** The request cannot have arrived, so sending it to another daemon repeats nothing. */
const NOT_SENT = new Set(['ECONNREFUSED', 'ENOENT', 'ENOTFOUND', 'EHOSTUNREACH', 'ENETUNREACH', 'EAI_AGAIN']);

export class Client {
  private readonly urls: string[];
  private agent: Agent | undefined;
  private trustedUntil = 0;

  constructor(readonly target: Target) {
    this.urls = 'urls' in target ? target.urls.map((url) => url.replace(/\/+$/, '')) : ['http://localhost'];
  }

  /** Where requests go just now, for messages. */
  get address(): string {
    return 'home' in this.target ? this.target.home : (this.urls[0] ?? '');
  }

  async call<Name extends OperationName>(name: Name, input: Input<Name>, signal?: AbortSignal): Promise<Output<Name>> {
    if (this.urls.length > 1 && performance.now() >= this.trustedUntil) await this.findReady(signal);
    for (let left = this.urls.length; ; left--) {
      let response: Response<string>;
      try {
        response = await got.post(this.url(operationPath(name)), {
          ...this.options(),
          timeout: { connect: CONNECT_MS, request: ANSWER_MS },
          json: input,
          signal,
          isStream: false,
          resolveBodyOnly: false,
          responseType: 'text',
        });
      } catch (error) {
        if (signal?.aborted) throw error;
        const refusal = this.unreachable(error);
        this.failOver();
        const { code = '', event } = error as { code?: string; event?: string };
        if (left > 1 && (NOT_SENT.has(code) || event === 'connect')) continue;
        throw refusal;
      }
      if (response.statusCode === 200) return this.answerOf(response.body) as Output<Name>;
      if (response.statusCode !== 503 || left <= 1) throw this.refusalOf(response.statusCode, response.body);
      this.failOver();
    }
  }

  url(path: string): string {
    return `${this.urls[0]}${path}`;
  }

  options(): OptionsInit {
    const { target } = this;
    const common = { retry: { limit: 0 }, throwHttpErrors: false, followRedirect: false };
    if ('urls' in target) {
      return { ...common, headers: target.token ? { authorization: `Bearer ${target.token}` } : {} };
    }
    this.agent ??= new Agent({ socketPath: socketPath(target.home) } as ConstructorParameters<typeof Agent>[0]);
    const headers = target.user ? { [USER_HEADER]: encodeURIComponent(target.user) } : {};
    return { ...common, headers, agent: { http: this.agent } };
  }

  failOver(): void {
    this.trustedUntil = 0;
    this.urls.push(...this.urls.splice(0, 1));
  }

  unreachable(error: unknown): Refusal {
    const { code } = error as { code?: string };
    if ('urls' in this.target) {
      // "wrong version number" is how OpenSSL says that the answer was not TLS at all.
      const why = /wrong version number|packet length too long/.test(messageOf(error))
        ? 'it does not speak TLS. Write http:// in place of https://, or start the daemon with a certificate.'
        : `${messageOf(error).trim()}. Check the address, and run \`tocsin daemon status\` on its host.`;
      return new Refusal('unreachable', `Cannot reach the daemon at ${this.address}: ${why}`);
    }
    if (code === 'EACCES') {
      return new Refusal('unreachable', `${this.address} is another user's; ask for a token and run \`tocsin login\`.`);
    }
    const why = NOT_SENT.has(code ?? '')
      ? 'No daemon is running'
      : `The daemon stopped answering (${messageOf(error)})`;
    const shared = existsSync(this.target.home) ? '' : ", or join your team's with `tocsin login`";
    return new Refusal('unreachable', `${why} in ${this.address}; start it with \`tocsin daemon start\`${shared}.`);
  }

  refusalOf(status: number, body: string): Refusal {
    let error: { code?: RefusalCode; message?: string; problems?: Problem[] } | undefined;
    try {
      error = JSON.parse(body).error;
    } catch {
      // A proxy's own error page.
    }
    if (error?.code && error.code in refusals) return new Refusal(error.code, error.message ?? '', error.problems);
    return new Refusal('unreachable', `${this.address} answered ${status}, and not as tocsin does; check the address.`);
  }

  /**
   * A frozen daemon takes a connection and never answers, and a request that it may have read cannot be sent again.
   * When none is ready the order stays, and the request finds out why.
   */
  private async findReady(signal?: AbortSignal): Promise<void> {
    for (const url of [...this.urls]) {
      const options = { retry: { limit: 0 }, followRedirect: false, timeout: { request: PROBE.patience }, signal };
      const reply = await got(`${url}/readyz`, options).catch(() => undefined);
      if (!reply) continue;
      while (this.urls[0] !== url) this.failOver();
      this.trustedUntil = performance.now() + PROBE.goodFor;
      return;
    }
  }

  private answerOf(body: string): unknown {
    try {
      return JSON.parse(body);
    } catch {
      throw this.refusalOf(200, body);
    }
  }
}
