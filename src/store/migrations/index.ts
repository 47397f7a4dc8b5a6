import { core } from './core.ts';

/** In the order they run. A released migration is never edited: add another. */
export const migrations: Record<string, string> = {
  '001-core': core,
};
