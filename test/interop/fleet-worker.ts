// A worker process as a user would write it. Its arguments are Redis's port and the daemon's address.
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'bullmq';
import { instrumentBullMQ } from '../../src/sdk/index.ts';

const [port, url] = process.argv.slice(2);
const worker = new Worker(
  'email',
  async ({ data }) => {
    await sleep(data.ms);
    if (data.bounce) throw new RangeError('no such mailbox');
  },
  { connection: { host: '127.0.0.1', port: Number(port) } },
);
instrumentBullMQ(worker, { url, key: 'ts_live_interop', heartbeatMs: 1000, snapshotMs: 500, flushMs: 100 });
process.on('SIGTERM', () => worker.close().then(() => process.exit()));
