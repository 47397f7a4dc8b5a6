import { hkdfSync, randomBytes } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Refusal } from '../contract/errors.ts';

const SHORTEST = 32;

function keyFrom(text: string, source: string): Buffer {
  if (text.trim().length < SHORTEST) {
    throw new Refusal('invalid', `${source} needs ${SHORTEST} characters or more; \`openssl rand -hex 32\` makes one.`);
  }
  return Buffer.from(hkdfSync('sha256', text.trim(), '', 'tocsin secrets', 32));
}

/** TOCSIN_SECRET_KEY, which daemons that share a store must share; else the home's own file, made when first needed. */
export function secretKeyOf(home: string, given = process.env.TOCSIN_SECRET_KEY): () => Buffer {
  let key = given ? keyFrom(given, 'TOCSIN_SECRET_KEY') : undefined;
  const file = join(home, 'secret.key');
  return () => {
    if (!key && !existsSync(file)) {
      // On disk, and whole, before anything is sealed with it.
      writeFileSync(`${file}.new`, `${randomBytes(32).toString('hex')}\n`, { mode: 0o600, flush: true });
      renameSync(`${file}.new`, file);
    }
    key ??= keyFrom(readFileSync(file, 'utf8'), file);
    return key;
  };
}
