import type { Labels } from '../contract/words.ts';

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));
const NOT_ASCII = /[\u0080-\uffff]/;

function hexOf(word: number): string {
  return `${HEX[word >>> 24]}${HEX[(word >>> 16) & 0xff]}${HEX[(word >>> 8) & 0xff]}${HEX[word & 0xff]}`;
}

/** Prometheus's fingerprint: 64-bit FNV-1a over the sorted labels, with 0xff after each name and value. */
export function fingerprintOf(labels: Labels): string {
  // Two halves in 32-bit arithmetic, since BigInt is many times slower. The prime is 2^40 + 0x1b3.
  let high = 0xcbf29ce4 | 0;
  let low = 0x84222325 | 0;
  const names = Object.keys(labels).sort();
  for (let part = 0; part < 2 * names.length; part++) {
    const name = names[part >> 1] ?? '';
    const text = part & 1 ? (labels[name] ?? '') : name;
    const bytes = NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
    for (let at = 0; at <= bytes.length; at++) {
      const mixed = low ^ (at < bytes.length ? bytes.charCodeAt(at) : 0xff);
      const carry = ((mixed >>> 16) * 0x1b3 + (((mixed & 0xffff) * 0x1b3) >>> 16)) >>> 16;
      high = (Math.imul(high, 0x1b3) + (mixed << 8) + carry) | 0;
      low = Math.imul(mixed, 0x1b3);
    }
  }
  return hexOf(high) + hexOf(low);
}
