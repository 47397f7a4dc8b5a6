import { startCluster } from './postgres.ts';

/** Vitest's set-up for the `postgres` project, which runs the store and engine suites a second time. */
export default async function setup(project) {
  const cluster = await startCluster();
  project.provide('postgres', cluster.url);
  return cluster.stop;
}
