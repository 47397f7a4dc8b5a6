// Alerts from Alertmanager and from scripts, and the colleagues who answer them.
import { HOUR, iso, MINUTE, SECOND } from '../../contract/duration.ts';
import type { Group } from '../../contract/groups.ts';
import { type Cue, every, type Plot, VIEWER, type World } from '../scenario.ts';

interface Fault {
  severity: string;
  team: string;
  summary: string;
  instances: string[];
  /** What whoever takes it writes. */
  note: string;
}

const FAULTS = {
  DiskFull: {
    severity: 'critical',
    team: 'platform',
    summary: '/var/lib/postgresql is 97% full',
    instances: ['db-1', 'db-2', 'db-3'],
    note: 'WAL archiving is stuck; clearing old segments',
  },
  HighErrorRate: {
    severity: 'critical',
    team: 'platform',
    summary: '6.2% of requests end in a 5xx',
    instances: ['api-1', 'api-4'],
    note: 'Began with the last deploy; rolling it back',
  },
  CheckoutLatency: {
    severity: 'warning',
    team: 'payments',
    summary: 'p95 of /checkout is 2.8s',
    instances: ['web-2'],
    note: 'The card processor reports delays; watching',
  },
  ReplicationLag: {
    severity: 'warning',
    team: 'data',
    summary: 'The replica is 140s behind',
    instances: ['db-2'],
    note: 'A long vacuum on orders; it should catch up',
  },
  PodCrashLooping: {
    severity: 'warning',
    team: 'payments',
    summary: 'Restarted 7 times in 10 minutes',
    instances: ['ledger-0', 'ledger-1'],
    note: 'Out of memory; raising the limit to 2Gi',
  },
  CacheEvictions: {
    severity: 'info',
    team: 'platform',
    summary: 'Evicting 4,000 keys a second',
    instances: ['redis-1'],
    note: 'Expected while the catalogue is imported',
  },
} satisfies Record<string, Fault>;
type FaultName = keyof typeof FAULTS;

/** What, how many hours ago, and the minutes until it was taken and until it ended. One recurs each night. */
const PAST: [FaultName, number, number, number][] = [
  ['ReplicationLag', 66, 4, 22],
  ['HighErrorRate', 53, 2, 31],
  ['ReplicationLag', 42, 6, 18],
  ['CheckoutLatency', 29, 12, 47],
  ['ReplicationLag', 18, 3, 25],
  ['PodCrashLooping', 9, 5, 14],
  ['HighErrorRate', 3, 1, 12],
];

/** Once live, these come and go in turn. */
const PASSING: FaultName[] = ['PodCrashLooping', 'CacheEvictions', 'CheckoutLatency', 'HighErrorRate'];
const PASSING_EVERY = 90 * SECOND;
/** Long enough for the viewer to answer first. */
const THINKING = 45 * SECOND;

const OTHER_NOTES: [RegExp, string][] = [
  [/has a gap/, 'I hand over a day before fay starts. Can anyone take it?'],
  [/payment/, 'Orders still arrive; asking the processor about its webhooks'],
  [/slow/, 'The PDF service was scaled down last night; scaling it up'],
  [/stalled/, 'The workers hang on SMTP; restarting them one by one'],
];

export function outages({ start, call, post }: World): Plot {
  const began = new Map<FaultName, number>();
  function send(alertname: FaultName, status: 'firing' | 'resolved', now: number, count = 9): Promise<string> {
    const { severity, team, summary, instances } = FAULTS[alertname];
    const startsAt = began.get(alertname) ?? now;
    if (status === 'firing') began.set(alertname, startsAt);
    else began.delete(alertname);
    const groupLabels = { alertname, cluster: 'eu-1' };
    const commonLabels = { ...groupLabels, severity, team };
    const annotations = { summary, runbook: `https://wiki.example.com/runbooks/${alertname}` };
    const alerts = instances.slice(0, count).map((instance) => ({
      status,
      labels: { ...commonLabels, instance },
      annotations,
      startsAt: iso(startsAt),
      endsAt: status === 'resolved' ? iso(now) : undefined,
      generatorURL: `https://prometheus.example.com/alerts?search=${alertname}`,
    }));
    const message = { version: '4', status, groupKey: alertname, groupLabels, commonLabels, alerts };
    return post('/integrations/v1/alertmanager/demo-prometheus/', message);
  }

  const firing = async (): Promise<Group[]> => (await call(VIEWER, 'groups.list', { state: 'firing' })).groups;
  async function answer({ number, title, labels }: Group, user: string | undefined): Promise<void> {
    if (!user) return;
    await call(user, 'groups.acknowledge', { numbers: [number] });
    const text = FAULTS[labels.alertname as FaultName]?.note ?? OTHER_NOTES.find(([about]) => about.test(title))?.[1];
    if (text) await call(user, 'groups.note', { numbers: [number], text });
  }
  const answerAll = async (): Promise<unknown> =>
    Promise.all((await firing()).map((group) => answer(group, group.paged.at(-1) ?? 'dev')));

  async function certificate(): Promise<void> {
    const title = 'Certificate for shop.example.com ends in 20 days';
    await post('/integrations/v1/formatted_webhook/demo-scripts/', {
      alert_uid: 'certificate',
      title,
      severity: 'info',
    });
    const numbers = (await firing()).filter((group) => group.title === title).map(({ number }) => number);
    if (numbers.length > 0) await call('eli', 'groups.silence', { numbers, for: '8h' });
  }

  const history = PAST.flatMap(([name, hoursAgo, taken, ended]): Cue[] => [
    { at: -hoursAgo * HOUR, run: (now) => send(name, 'firing', now) },
    { at: -hoursAgo * HOUR + taken * MINUTE, run: answerAll },
    { at: -hoursAgo * HOUR + ended * MINUTE, run: (now) => send(name, 'resolved', now) },
  ]);
  const colleague = ({ paged }: Group): string | undefined => paged.findLast((name) => name !== VIEWER);
  return {
    config: {
      chains: [{ name: 'chores', steps: [{ send: { to: 'tickets' } }, { send: { to: 'chat' } }] }],
      integrations: [
        {
          name: 'prometheus',
          type: 'alertmanager',
          key: 'demo-prometheus',
          chain: 'low',
          routes: [
            { match: 'severity="critical"', chain: 'critical' },
            { match: 'team="payments"', chain: 'checkout' },
            { match: 'team="data"', chain: 'storage' },
          ],
        },
        { name: 'scripts', type: 'formatted_webhook', key: 'demo-scripts', chain: 'chores' },
      ],
    },
    cues: [
      ...history,
      { at: -2 * HOUR, run: certificate },
      {
        at: -HOUR,
        run: () => call('cho', 'silences.create', { match: 'cluster="staging"', for: '6h', comment: 'Load test' }),
      },
      { at: -31 * MINUTE, run: (now) => send('ReplicationLag', 'firing', now) },
      ...[4, 3, 1].map(
        (ago, at): Cue => ({ at: -ago * MINUTE, run: (now) => send('DiskFull', 'firing', now, at + 1) }),
      ),
      { at: 12 * MINUTE, run: (now) => send('ReplicationLag', 'resolved', now) },
      { at: 25 * MINUTE, run: (now) => send('DiskFull', 'resolved', now) },
    ],
    async beat({ from, to }) {
      if (to < start - HOUR) return;
      for (const group of await firing()) {
        if (to - Date.parse(group.last_alert_at) > THINKING) await answer(group, colleague(group));
      }
      // Counted from a little before the start, so that the first comes within seconds.
      const shift = start - PASSING_EVERY + 15 * SECOND;
      const turn = (every(PASSING_EVERY, { from: from - shift, to: to - shift }).at(-1) ?? 0) / PASSING_EVERY - 1;
      if (turn < 0) return;
      const [coming, going] = [PASSING[turn % PASSING.length], turn >= 2 && PASSING[(turn - 2) % PASSING.length]];
      if (going) await send(going, 'resolved', to);
      if (coming) await send(coming, 'firing', to);
    },
  };
}
