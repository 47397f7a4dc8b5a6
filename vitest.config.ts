import { availableParallelism } from 'node:os';
import { configDefaults, defineConfig } from 'vitest/config';
import { inkTableForVitest } from './scripts/ink-patches.mjs';

const suite = (name: string, include: string[], more = {}) => ({
  plugins: [inkTableForVitest],
  // Loading the daemon takes longer than most files' tests, so each worker does it once.
  test: { name, include, isolate: false, testTimeout: 60_000, hookTimeout: 60_000, ...more },
});

export default defineConfig({
  test: {
    maxWorkers: Math.min(8, availableParallelism()),
    projects: [
      suite('unit', ['test/**/*.test.{ts,tsx}'], {
        exclude: [...configDefaults.exclude, 'test/{interop,corpus,faults}/**'],
      }),
      suite('postgres', ['test/{store,engine,scenarios}/**/*.test.ts'], {
        globalSetup: 'test/support/postgres-cluster.ts',
      }),
      suite('interop', ['test/interop/**/*.test.ts'], { testTimeout: 180_000, hookTimeout: 180_000 }),
      suite('fixture', ['test/store/fixtures/make.ts']),
      suite('corpus', ['test/corpus/**/*.test.ts']),
      // One at a time, since several of them measure whether a page came on time.
      suite('faults', ['test/faults/**/*.test.ts'], { testTimeout: 900_000, fileParallelism: false }),
    ],
  },
});
