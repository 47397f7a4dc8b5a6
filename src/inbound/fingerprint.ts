import type { Labels } from '../contract/words.ts';

/** Prometheus's fingerprint: 64-bit FNV-1a over the sorted labels, with 0xff after each name and value. */
export function fingerprintOf(labels: Labels): string {
  // Two 32-bit halves, since BigInt is many times slower. The prime is 2^40 + 0x1b3.
  let high = 0xcbf29ce4;
  let low = 0x84222325;
  const feed = (byte: number): void => {
    const mixed = (low ^ byte) >>> 0;
    const product = mixed * 0x1b3;
    high = (Math.imul(high, 0x1b3) + (mixed << 8) + Math.floor(product / 2 ** 32)) >>> 0;
    low = product >>> 0;
  };
  const feedText = (text: string): void => {
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      if (unit >= 0x80) {
        for (const byte of Buffer.from(text.slice(index))) feed(byte);
        break;
      }
      feed(unit);
    }
    feed(0xff);
  };
  for (const name of Object.keys(labels).sort()) {
    feedText(name);
    feedText(labels[name] ?? '');
  }
  return high.toString(16).padStart(8, '0') + low.toString(16).padStart(8, '0');
}
