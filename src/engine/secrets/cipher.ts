import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { Refusal } from '../../contract/errors.ts';
import type { Engine } from '../kernel.ts';

declare module '../kernel.ts' {
  interface Parts {
    /** 32 bytes that are not in the store, so that a copy of the store gives no secret away. */
    secretKey?(): Buffer;
  }
}

const CIPHER = 'aes-256-gcm';
const [NONCE, TAG] = [12, 16];

function keyOf({ parts }: Engine): Buffer {
  if (!parts.secretKey) throw new Refusal('conflict', 'Only a running daemon has the key to the secrets.');
  return parts.secretKey();
}

/** `place` is bound in, so that sealed text moved to another row does not open. */
export function seal(engine: Engine, place: string, text: string): string {
  const nonce = randomBytes(NONCE);
  const cipher = createCipheriv(CIPHER, keyOf(engine), nonce).setAAD(Buffer.from(place));
  const body = Buffer.concat([cipher.update(text), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64');
}

export function unseal(engine: Engine, place: string, sealed: string): string {
  const [key, bytes] = [keyOf(engine), Buffer.from(sealed, 'base64')];
  try {
    const cipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE), { authTagLength: TAG });
    cipher.setAAD(Buffer.from(place)).setAuthTag(bytes.subarray(NONCE, NONCE + TAG));
    return Buffer.concat([cipher.update(bytes.subarray(NONCE + TAG)), cipher.final()]).toString();
  } catch {
    throw new Refusal(
      'conflict',
      `The ${place} was stored under another key. Restore that secret.key or TOCSIN_SECRET_KEY, or replace it.`,
    );
  }
}
