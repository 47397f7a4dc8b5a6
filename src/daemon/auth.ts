import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { Refusal } from '../contract/errors.ts';
import { credential, header } from '../contract/http.ts';
import { USER_HEADER } from '../contract/paths.ts';
import { type Role, roleAllows } from '../contract/words.ts';
import { admitToken } from '../engine/intake/rates.ts';
import type { Caller, Engine } from '../engine/kernel.ts';
import { callerNamed, callerWithToken } from '../engine/people/tokens.ts';

export class Auth {
  private readonly local = new WeakSet<Socket>();
  /** A request is identified more than once, and counts against its token's rate once. */
  private readonly counted = new WeakSet<IncomingMessage>();

  constructor(
    private readonly engine: Engine,
    private readonly owner: string,
  ) {}

  /** Marks a connection as having come through the Unix socket, which only the home's owner can open. */
  trust(socket: Socket): void {
    this.local.add(socket);
  }

  /** Asked anew for each request and each frame of a stream, so that a revocation takes effect at once. */
  async caller(request: IncomingMessage, needed: Role): Promise<Caller> {
    const caller = await this.identify(request);
    if (roleAllows(caller.role, needed)) return caller;
    throw new Refusal(
      'forbidden',
      `This needs the ${needed} role, and ${caller.name} has ${caller.role}; ask an admin.`,
    );
  }

  private async identify(request: IncomingMessage): Promise<Caller> {
    const view = await this.engine.view();
    const token = credential(request);
    if (token) {
      const caller = await callerWithToken(view, token);
      if (!this.counted.has(request)) admitToken(view, token);
      this.counted.add(request);
      return caller;
    }
    if (!this.local.has(request.socket)) {
      throw new Refusal(
        'unauthorized',
        'This needs a token: send "Authorization: Bearer TOKEN", from `tocsin token create`.',
      );
    }
    const picked = header(request, USER_HEADER);
    if (picked) return callerNamed(view.config, decodeURIComponent(picked));
    // Whoever owns the files can do anything anyway, so no config may lock them out.
    return { name: this.owner, role: 'admin' };
  }
}
