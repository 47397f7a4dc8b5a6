import { existsSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';

const folder = resolve(process.env.TOCSIN_SHARED ?? join(import.meta.dirname, '../../../shared'));

/** Third-party samples, which live beside the checkout. Only the corpus, interop and bench suites may use them. */
export function shared(path) {
  const file = join(folder, path);
  if (!existsSync(file)) throw new Error(`${file} is missing; set TOCSIN_SHARED to the folder of sample data`);
  return realpathSync(file);
}
