// Background workers. The email queue has stalled, one job has turned slow, and another failed for a while earlier.
import { HOUR, iso, MINUTE, SECOND } from '../../contract/duration.ts';
import { type Beat, every, type Plot, trade, type World } from '../scenario.ts';

const KEY = 'ts_live_demo';
const BATCH = 100;
/** Workers report from here on. What came before is sent at once, with its own times. */
const WATCHED = 44 * MINUTE;
const BACKFILL = { runs: 6 * HOUR, depths: 34 * HOUR };

const WORKERS = [
  { hostname: 'app-1', pid: 2114, queues: ['default', 'email'], concurrency: 8 },
  { hostname: 'app-2', pid: 2097, queues: ['default', 'email'], concurrency: 8 },
  { hostname: 'pay-1', pid: 881, queues: ['billing'], concurrency: 4 },
  { hostname: 'pay-2', pid: 904, queues: ['billing', 'reports'], concurrency: 4 },
  { hostname: 'media-1', pid: 15230, queues: ['media'], concurrency: 2 },
  { hostname: 'media-2', pid: 15188, queues: ['media'], concurrency: 2 },
  { hostname: 'spot-7', pid: 311, queues: ['media'], concurrency: 16 },
].map((worker) => ({ ...worker, key: `${worker.hostname}:${worker.pid}` }));
type Worker = (typeof WORKERS)[number];

const JOBS = [
  {
    name: 'send_receipt',
    queue: 'email',
    perMinute: 4,
    ms: 320,
    error: ['SMTPServerDisconnected', 'Connection unexpectedly closed'],
  },
  {
    name: 'send_digest',
    queue: 'email',
    perMinute: 1.5,
    ms: 900,
    error: ['SMTPRecipientsRefused', '550 mailbox unavailable'],
  },
  { name: 'charge_card', queue: 'billing', perMinute: 3, ms: 740, error: ['CardError', 'The card was declined'] },
  {
    name: 'render_invoice',
    queue: 'billing',
    perMinute: 3,
    ms: 1400,
    error: ['ReadTimeout', 'pdf.internal did not answer in 30s'],
  },
  {
    name: 'resize_image',
    queue: 'media',
    perMinute: 4,
    ms: 2100,
    error: ['UnidentifiedImageError', 'cannot identify image file'],
  },
  { name: 'sync_crm', queue: 'default', perMinute: 3, ms: 180, error: ['HTTPError', '429 Too Many Requests'] },
  { name: 'build_report', queue: 'reports', perMinute: 1, ms: 21_000, error: ['QueryCanceled', 'statement timeout'] },
] as const;
type Job = (typeof JOBS)[number];

const DEPTHS = { default: 12, email: 30, billing: 8, media: 90, reports: 2 };

/** In minutes from the start. */
const STALL = [-9, 10] as const;
const SLOW = [-19, 20] as const;
const FAILING = [-190, -165] as const;
const SPOT_GONE = [-21, Number.POSITIVE_INFINITY] as const;

const DUMP = [
  'Thread 1 (MainThread)',
  '  File "worker.py", line 88, in run',
  'Thread 2 (worker-1)',
  '  File "app/tasks.py", line 41, in process',
  '  File "socket.py", line 705, in readinto',
].join('\n');

export function fleet({ start, random, post }: World): Plot {
  const during = ([from, to]: readonly [number, number], time: number): boolean =>
    time >= start + from * MINUTE && time < start + to * MINUTE;
  const alive = (time: number): Worker[] =>
    WORKERS.filter(({ hostname }) => hostname !== 'spot-7' || !during(SPOT_GONE, time));
  const owed = new Map<Job, number>();
  const badLuck = new Map<Job, number>();
  let runs = 0;

  function run(job: Job, time: number): object {
    const { name, queue, ms, error } = job;
    const serving = alive(time).filter(({ queues }) => queues.includes(queue));
    const slow = name === 'render_invoice' && during(SLOW, time);
    // Spread evenly, since a chance run of failures would raise an alert that is no part of the story.
    const share = name === 'sync_crm' && during(FAILING, time) ? 0.7 : slow ? 0.05 : 0.015;
    const luck = (badLuck.get(job) ?? random()) + share;
    badLuck.set(job, luck % 1);
    const failed = luck >= 1;
    const [type, message] = error;
    const frame = `  File "app/tasks.py", line 41, in ${name}`;
    const stack_trace = ['Traceback (most recent call last):', frame, `${type}: ${message}`].join('\n');
    const drift = 1 + 0.2 * Math.sin(time / (37 * MINUTE) + ms);
    return {
      framework: 'dramatiq',
      timestamp: iso(time),
      worker: serving[runs % serving.length],
      task: { name, queue, id: `run-${++runs}` },
      status: failed ? 'failed' : 'succeeded',
      metrics: {
        duration_ms: Math.round(ms * drift * (0.6 + random()) * (slow ? 5 : 1)),
        queued_ms: Math.round(20 + 400 * random() ** 3),
      },
      error: failed ? { type, message, stack_trace } : undefined,
    };
  }

  function runsIn(beat: Beat): object[] {
    return every(5 * SECOND, beat).flatMap((time) =>
      JOBS.flatMap((job) => {
        if (job.queue === 'email' && during(STALL, time)) return [];
        const due = (owed.get(job) ?? 0) + (job.perMinute / 12) * trade(time) * 2 * random();
        owed.set(job, due % 1);
        return due >= 1 ? [run(job, time)] : [];
      }),
    );
  }

  function snapshot(time: number): object {
    const minutes = (time - start) / MINUTE;
    const backlog = Math.max(0, 5 * (Math.min(minutes, STALL[1]) - STALL[0]) - 40 * Math.max(0, minutes - STALL[1]));
    const queues = Object.entries(DEPTHS).map(([name, usual]) => {
      const stuck = name === 'email' && backlog > 0;
      const depth = stuck ? usual + backlog : usual * trade(time) * (0.8 + 0.4 * random());
      return { name, depth: Math.round(depth), active: stuck ? 0 : Math.ceil(3 * random()), failed: usual % 7 };
    });
    return { type: 'snapshot', timestamp: iso(time), queues };
  }

  const heartbeat = (worker: Worker, time: number): object => ({
    type: 'heartbeat',
    framework: 'dramatiq',
    worker,
    timestamp: iso(time),
  });

  /** Only a heartbeat sent alone is answered with commands. */
  async function obey(worker: Worker, time: number): Promise<void> {
    const { commands } = JSON.parse(await post('/v1/heartbeat', heartbeat(worker, time), KEY));
    if (commands.length > 0) await post('/v1/dump', { worker_key: worker.key, dump_text: DUMP }, KEY);
  }

  let reporting = false;
  return {
    config: {
      integrations: [
        {
          name: 'jobs',
          type: 'tracestax',
          key: KEY,
          min_workers: { email: 2, billing: 2, media: 2 },
          stall_after: '4m',
          suppress_workers: ['spot-*'],
          routes: [
            { match: 'queue="billing"', chain: 'checkout' },
            { match: 'condition="queue_stalled"', chain: 'critical' },
          ],
          chain: 'low',
        },
      ],
    },
    async beat(beat) {
      const { to } = beat;
      if (to < start - WATCHED) return;
      const live = beat.from >= start;
      const depths = reporting
        ? every(live ? 10 * SECOND : MINUTE, beat)
        : every(5 * MINUTE, { from: to - BACKFILL.depths, to });
      const events = [
        ...depths.map(snapshot),
        ...runsIn(reporting ? beat : { from: to - BACKFILL.runs, to }),
        ...(live ? [] : alive(to).map((worker) => heartbeat(worker, to))),
      ];
      reporting = true;
      const batches = Array.from({ length: Math.ceil(events.length / BATCH) }, (_, at) =>
        events.slice(at * BATCH, (at + 1) * BATCH),
      );
      // Sent together they share a commit; the last goes alone, so that the newest reports are the last to arrive.
      await Promise.all(batches.slice(0, -1).map((batch) => post('/v1/ingest', batch, KEY)));
      for (const batch of batches.slice(-1)) await post('/v1/ingest', batch, KEY);
      if (live && every(15 * SECOND, beat).length > 0) await Promise.all(alive(to).map((worker) => obey(worker, to)));
    },
  };
}
