import { createHmac } from 'node:crypto';
import { newSecret, sameSecret } from './ids.ts';
import { type Engine, TOCSIN, type View } from './kernel.ts';

declare module '../store/tables.ts' {
  interface Tables {
    keys: { name: string; value: string };
  }
}

/** Where people and senders reach tocsin, with no slash at the end. */
export function publicUrl({ config, engine }: View): string {
  return (config.settings.public_url ?? engine.parts.url).replace(/\/+$/, '');
}

const signingKeys = new WeakMap<Engine, string>();

/** Made once for each store, so that any daemon honours a link that another signed. */
export async function loadSigningKey(engine: Engine): Promise<void> {
  const { value } = await engine.change(TOCSIN, async ({ db }) => {
    await db
      .insertInto('keys')
      .values({ name: 'links', value: newSecret() })
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    return db.selectFrom('keys').select('value').where('name', '=', 'links').executeTakeFirstOrThrow();
  });
  signingKeys.set(engine, value);
}

function signature(engine: Engine, purpose: string, body: string): string {
  // An engine that never started, as in replay, signs links that nothing honours.
  const key = signingKeys.get(engine) ?? newSecret();
  return createHmac('sha256', key).update(`${purpose}\n${body}`).digest().subarray(0, 16).toString('base64url');
}

/** A URL-safe token that carries `claims`, good for this `purpose` alone. */
export function sign(engine: Engine, purpose: string, claims: readonly (string | number)[]): string {
  const body = Buffer.from(JSON.stringify(claims)).toString('base64url');
  return `${body}.${signature(engine, purpose, body)}`;
}

/** The claims of a token that `sign` made for this purpose; else undefined. */
export function verify(engine: Engine, purpose: string, token: string): (string | number)[] | undefined {
  const [body = '', given = ''] = token.split('.');
  if (!sameSecret(given, signature(engine, purpose, body))) return undefined;
  return JSON.parse(Buffer.from(body, 'base64url').toString());
}
