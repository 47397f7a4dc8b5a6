import { configChanged } from '../../contract/config.ts';
import { DAY, HOUR, millis } from '../../contract/duration.ts';
import { duration } from '../../contract/fields.ts';
import { groupEvents } from '../../contract/groups.ts';
import { type Change, type Deadline, type Feature, on, TOCSIN, type View } from '../kernel.ts';

declare module '../../contract/config.ts' {
  interface Settings {
    retention?: string;
    archive_retention?: string;
  }
}

export const USUAL_RETENTION = '90d';
const USUAL_ARCHIVE = '1095d';
/** Small steps with pauses between, so that an alert never waits long for the write lock. */
const STEP = { records: 200, pause: 20 };

/** History older than this may be gone; 0 when none is. */
export function trimmedBefore({ counters }: View): number {
  return counters.trimmed_before ?? 0;
}

/** Incidents, overrides and swaps that ended before this go. They are few, and are asked about long after. */
export function archivedBefore({ config: { settings }, now }: View): number {
  return (
    now - Math.max(millis(settings.archive_retention ?? USUAL_ARCHIVE), millis(settings.retention ?? USUAL_RETENTION))
  );
}

/** Walks the log once, from where it left off. The timelines of groups go with their groups. */
async function trimEvents(change: Change, before: number, limit: number): Promise<number> {
  const from = change.counters.trimmed_event ?? 0;
  const kept = change.engine.features.flatMap((feature) => feature.keepsTimelines ?? []);
  const next = change.db.selectFrom('events').select(['id', 'at', 'type', 'group_number', 'subject']);
  const rows = await next.where('id', '>', from).orderBy('id').limit(limit).execute();
  const young = rows.findIndex(({ at }) => at >= before);
  const old = young < 0 ? rows : rows.slice(0, young);
  const gone = old.filter(({ type, group_number, subject }) =>
    group_number === null ? !kept.some((start) => subject?.startsWith(start)) : type === groupEvents.alerts.type,
  );
  await change.db
    .deleteFrom('events')
    .where(
      'id',
      'in',
      gone.map(({ id }) => id),
    )
    .execute();
  change.count('trimmed_event', (old.at(-1)?.id ?? from) - from);
  return old.length;
}

const trim: Deadline<null> = {
  kind: 'retention.trim',
  async due(change) {
    const keep = millis(change.config.settings.retention ?? USUAL_RETENTION);
    const before = change.now - keep;
    let most = await trimEvents(change, before, STEP.records);
    for (const feature of change.engine.features) {
      most = Math.max(most, (await feature.trim?.(change, before, STEP.records)) ?? 0);
    }
    await change.db.deleteFrom('outages').where('to_at', '<', before).execute();
    if (most > 0) change.count('trimmed_before', Math.max(0, before - trimmedBefore(change)));
    const idle = Math.max(HOUR, Math.min(DAY, keep / 24));
    trimAt(change, change.now + (most >= STEP.records ? STEP.pause : idle));
  },
};

function trimAt(change: Change, at: number): void {
  change.schedule(trim, null, { at, key: trim.kind });
}

export const retention: Feature = {
  settings: {
    retention: duration
      .refine((text) => millis(text) >= DAY, 'must be at least 1d')
      .optional()
      .describe(`How long resolved groups and other history are kept; ${USUAL_RETENTION} unless set`),
    archive_retention: duration
      .optional()
      .describe(
        `How long ended incidents, overrides and swaps are kept, if longer than retention; ${USUAL_ARCHIVE} unless set`,
      ),
  },
  jobs: [trim],
  reactions: [
    on([configChanged], async (change, events) => {
      if (events.some(({ data }) => data.changes.some(({ kind }) => kind === 'settings'))) trimAt(change, change.now);
    }),
  ],
  start: (engine) => engine.change(TOCSIN, async (change) => trimAt(change, change.now)),
};
