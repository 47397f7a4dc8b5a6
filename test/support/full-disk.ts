import { onTestFinished } from 'vitest';
import { startPrometheus } from './peers.ts';
import { standIn } from './tocsin.ts';

/** A real Prometheus whose DiskFull rule fires, for the disk with these labels, until `empty` is called. */
export async function watchFullDisk(labels, alertmanager) {
  let used = 0.97;
  const app = await standIn(() => ({ text: `disk_used{${labels}} ${used}\n` }));
  const rule = {
    alert: 'DiskFull',
    expr: 'disk_used > 0.9',
    labels: { severity: 'critical' },
    annotations: { summary: '97% full' },
  };
  const prometheus = await startPrometheus({ target: app.url, rules: [rule], alertmanager });
  onTestFinished(prometheus.stop);
  return {
    empty() {
      used = 0.5;
    },
  };
}
