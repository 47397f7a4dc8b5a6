// What workers tell the fleet, once an inbound format has checked it and cut it to size.
import type { RunStatus } from '../../contract/fleet/index.ts';

export interface WorkerReport {
  key: string;
  hostname: string | null;
  pid: number | null;
  concurrency: number | null;
  queues: string[];
  framework: string | null;
}

export interface RunReport {
  type: 'run';
  /** By the sender's clock, where it says; so too below. */
  stated: number | null;
  worker: WorkerReport | null;
  queue: string;
  job: string;
  id: string | null;
  attempt: number;
  status: RunStatus;
  duration: number | null;
  wait: number | null;
  error: { type: string; message: string; stack: string | null } | null;
  parent: string | null;
  chain: string | null;
  /** Its sender repeats each failure without its details: `original` is the first word of it, `echo` the repeat. */
  repeated?: 'original' | 'echo';
}

export interface HeartbeatReport {
  type: 'heartbeat';
  stated: number | null;
  worker: WorkerReport;
  shutdown: boolean;
}

export interface QueueReport {
  name: string;
  depth: number;
  active: number | null;
  failed: number | null;
  throughput: number | null;
}

export interface SnapshotReport {
  type: 'snapshot';
  stated: number | null;
  /** `known` when the key is only a guess at what the worker's heartbeats call it. */
  worker: (WorkerReport & { known?: true }) | null;
  queues: QueueReport[];
}

export interface LineageReport {
  type: 'lineage';
  parent: string | null;
  chain: string | null;
  children: string[];
}

export interface DumpReport {
  type: 'dump';
  worker: string;
  text: string;
}

export type Report = RunReport | HeartbeatReport | SnapshotReport | LineageReport | DumpReport;
