import { hash, randomBytes, randomInt, timingSafeEqual } from 'node:crypto';

// Grafana OnCall's alphabet, so that ids can be given to its clients as they are.
export const ALPHABET = 'ABCDEFGHIJKLMNPQRSTUVWXYZ123456789';

/** Twelve characters; public, so never a credential. */
export function newId(): string {
  return Array.from({ length: 12 }, () => ALPHABET[randomInt(ALPHABET.length)]).join('');
}

export function newSecret(): string {
  return randomBytes(20).toString('hex');
}

export function digest(text: string): string {
  return hash('sha256', text);
}

/** Outside text as a database key: itself when short and plain, else its digest. */
export function keyOf(text: string): string {
  return text.length <= 200 && !/[\p{Cc}\p{Cs}]/u.test(text) ? text : digest(text).slice(0, 40);
}

/** Takes as long wherever the two differ, so that no signature can be guessed by timing. */
export function sameSecret(given: string | undefined, expected: string): boolean {
  return given !== undefined && timingSafeEqual(Buffer.from(digest(given)), Buffer.from(digest(expected)));
}
