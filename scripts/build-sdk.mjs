import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bundling } from './bundle.mjs';

const sources = join(import.meta.dirname, '../src/sdk');

/** Builds `tocsin/sdk` apart from the executable, so that a host program loads nothing else of ours. */
export async function buildSdk(outdir) {
  const bundled = build({
    ...bundling,
    entryPoints: [join(sources, 'index.ts')],
    outdir,
    minify: true,
    keepNames: true,
    legalComments: 'linked',
  });
  // File by file, with no type check: that takes a fraction of the time of `tsc`.
  const { transpileDeclaration } = createRequire(import.meta.url)('typescript');
  mkdirSync(outdir, { recursive: true });
  for (const fileName of readdirSync(sources)) {
    const { outputText, diagnostics } = transpileDeclaration(readFileSync(join(sources, fileName), 'utf8'), {
      fileName,
    });
    if (diagnostics.length > 0) throw new Error(`src/sdk/${fileName}: ${diagnostics[0].messageText}`);
    writeFileSync(join(outdir, fileName.replace(/ts$/, 'd.ts')), outputText.replaceAll(".ts';", ".js';"));
  }
  await bundled;
}
