// A workflow that has run by itself each night, and one that waits for the viewer's approval.
import { HOUR } from '../../contract/duration.ts';
import { type Plot, VIEWER, type World } from '../scenario.ts';

/** A node, and the channel by which the next one follows it. */
type Step = [name: string, component: string, configuration: object, channel?: string];

function canvas(name: string, steps: Step[]): Record<string, unknown> {
  const nodes = steps.map(([name, component, configuration], at) => ({
    id: `step-${at}`,
    name,
    type: at === 0 ? 'TYPE_TRIGGER' : 'TYPE_ACTION',
    component,
    configuration,
  }));
  const edges = steps
    .slice(0, -1)
    .map(([, , , channel = 'default'], at) => ({ sourceId: `step-${at}`, targetId: `step-${at + 1}`, channel }));
  return { apiVersion: 'v1', kind: 'Canvas', metadata: { name }, spec: { nodes, edges } };
}

export function workflows({ sink, call }: World): Plot {
  const request = { method: 'POST', url: `${sink}/runbook` };
  const documents = [
    canvas('Pause the backfill', [
      ['Replica lags', 'tocsin.onAlert', { labels: { alertname: 'ReplicationLag' } }],
      ['Pause it', 'http', request],
    ]),
    canvas('Free disk space', [
      ['Disk full', 'tocsin.onAlert', { labels: { alertname: 'DiskFull' } }],
      ['Drop old WAL?', 'approval', { items: [{ type: 'user', user: VIEWER }] }, 'approved'],
      ['Drop old WAL', 'http', request, 'success'],
      ['Resolve', 'tocsin.resolve', {}],
    ]),
  ];
  return {
    cues: documents.map((document) => ({ at: -70 * HOUR, run: () => call(VIEWER, 'canvases.save', { document }) })),
  };
}
