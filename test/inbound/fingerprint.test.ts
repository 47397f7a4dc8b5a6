import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fingerprintOf } from '../../src/inbound/fingerprint.ts';

function plainFnv(labels) {
  const texts = Object.keys(labels)
    .sort()
    .flatMap((name) => [name, labels[name]]);
  const bytes = texts.flatMap((text) => [...Buffer.from(text), 0xff]);
  const hash = bytes.reduce(
    (sum, byte) => BigInt.asUintN(64, (sum ^ BigInt(byte)) * 0x100000001b3n),
    0xcbf29ce484222325n,
  );
  return hash.toString(16).padStart(16, '0');
}

test("a fingerprint is Prometheus's, for any text", () => {
  expect(fingerprintOf({ alertname: 'Test' })).toBe('e46aaa9fcf75dd34');
  const labels = fc.dictionary(fc.string(), fc.oneof(fc.string(), fc.string({ unit: 'grapheme' })));
  fc.assert(
    fc.property(labels, (each) => fingerprintOf(each) === plainFnv(each)),
    { seed: 1, numRuns: 300 },
  );
});
