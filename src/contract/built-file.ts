import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Refusal } from './errors.ts';

/** A file in `dist`, which holds this bundle, or is beside `src` when run from source. */
export function builtFile(name: string): string {
  for (let folder = import.meta.dirname; folder !== dirname(folder); folder = dirname(folder)) {
    const file = join(folder, 'dist', name);
    if (existsSync(file)) return file;
  }
  throw new Refusal('failed', `dist/${name} is missing; run "npm run build".`);
}
